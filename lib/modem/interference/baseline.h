#pragma once

#include <vector>

#include "modem/interference/cells.h"

namespace gr::fsofec::interference {

/// The light under the signal: a polynomial from each step to the next.
class Baseline {
public:
    struct Step {
        size_t cell;
        float height;
    };

    void find_steps(const Cells& cells);
    /// In the order of time.
    const std::vector<Step>& steps() const { return steps_; }

    /// The variance of the cells' level over that of the cells around it, after `find_steps`.
    double swing(const Cells& cells) const;

    void fit(const Cells& cells);
    const Cells& levels() const { return levels_; }

private:
    void find_at_scale(const Cells& cells, size_t scale, float least_jump);
    double mean(size_t first, size_t end) const;
    Step locate(size_t near, size_t scale) const;
    void fit_between(const Cells& cells, size_t first, size_t end);

    std::array<double, kCells + 1> sums_{};
    std::vector<Step> steps_;
    Cells jumps_{}, levels_{}, places_{}, polynomial_{}, lower_polynomial_{};
};

}  // namespace gr::fsofec::interference
