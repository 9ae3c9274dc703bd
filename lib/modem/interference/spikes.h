#pragma once

#include <gnuradio/fsofec/modem/interference_canceller.h>

#include "modem/interference/cells.h"

namespace gr::fsofec::interference {

/// Finds short excursions beyond the signal's own range, and erases them.
class SpikeEraser {
public:
    /// Changes both the samples and their cells. With `single_samples`, it also looks for spikes
    /// so short that they vanish in a cell.
    void erase_spikes(Span<float> samples, Cells& cells, bool single_samples);
    /// For a block that has lost its baseline: erases what is left of a step's edge, of this sign.
    void erase_edge(Span<float> samples, Cells& cells, size_t cell, float sign);
    /// For such a block too: erases whatever still lies beyond the signal's range.
    void erase_leftovers(Span<float> samples, Cells& cells);

    /// Since the last `erase_spikes`.
    const InterferenceStatus::Events& spikes() const { return spikes_; }
    size_t erased_cells() const { return erased_; }

private:
    static constexpr size_t kGroup = 8;
    static constexpr size_t kGroups = kCells / kGroup;

    void measure(const Cells& cells, float deviations);
    /// Returns the sum of their peaks.
    float erase_outliers(Span<float> samples, Cells& cells, bool are_spikes);
    float excess(const Cells& cells, size_t cell) const;
    size_t end_of_spike(const Cells& cells, size_t first, float& peak) const;
    void erase_single_samples(Span<float> samples, Cells& cells);
    void erase(Span<float> samples, Cells& cells, size_t first, size_t end);
    void count(float height);

    // The level around each group of cells, and its range there, which is wide at a step.
    std::array<float, kGroups> levels_{}, lows_{}, highs_{};
    Cells excesses_{};
    float usual_ = 0;  // The median distance from that level.
    float limit_ = 0;
    float correlation_ = 0;
    InterferenceStatus::Events spikes_;
    size_t erased_ = 0;
};

}  // namespace gr::fsofec::interference
