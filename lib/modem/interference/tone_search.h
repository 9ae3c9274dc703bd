#pragma once

#include <unsupported/Eigen/FFT>

#include <vector>

#include "modem/interference/cells.h"

namespace gr::fsofec::interference {

/// Finds the lines that stand out of a block's spectrum.
class ToneSearch {
public:
    struct Line {
        double cycles;  ///< A block.
        double power;
    };

    explicit ToneSearch(size_t block_samples);

    /// Those of more than `least_power`. The steepest come first: they hide steps most, and a
    /// square wave that is taken for tones would need very many.
    const std::vector<Line>& find(Span<const float> block, double least_power);
    /// The share of that block's power that lay between its lines.
    double floor_share() const { return floor_share_; }

private:
    std::vector<float> window_, windowed_, powers_;
    std::vector<std::complex<float>> spectrum_;
    std::vector<Line> lines_;
    double floor_share_ = 1;
    Eigen::FFT<float> fft_;
};

}  // namespace gr::fsofec::interference
