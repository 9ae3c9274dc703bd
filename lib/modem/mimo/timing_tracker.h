#pragma once

#include <gnuradio/fsofec/modem/mimo/equalizer.h>

#include "modem/mimo/matched_filter.h"
#include "modem/mimo/pilot_fit.h"

namespace gr::fsofec::mimo {

/// Corrects each channel's delay, the clock's rate and the frequency offset, by comparing early
/// and late samples of the known symbols.
class TimingTracker {
public:
    TimingTracker(const Format& format, const EqualizerSettings& settings,
                  double samples_per_symbol, MatchedFilter& filter);

    /// From a frame's first `symbols`, which it leaves open in the filter. False, with the timing
    /// unchanged, if no channel shows them.
    bool refine(Timing& timing, size_t symbols);

private:
    std::vector<uint32_t> positions_;
    size_t pilot_period_;
    double samples_per_symbol_;
    MatchedFilter& filter_;
    PilotFit fit_;
    Rows early_;
    Rows late_;
    Rows middle_;
};

}  // namespace gr::fsofec::mimo
