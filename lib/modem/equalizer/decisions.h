#pragma once

#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include "modem/equalizer/soft_bits.h"

namespace gr::fsofec::equalizer {

/// A filter's output, seen as two fading levels in Gaussian noise. Stretches of 0101 count for
/// nothing: a filter that favoured the pilots would seem to gain, and do the payload harm.
class Decisions {
public:
    static constexpr size_t kBlock = AmplitudeTracker::kBlock;

    explicit Decisions(bool has_offset) : tracker_(kReachBlocks, has_offset) {}

    /// The noise is measured over many calls, so another filter needs a restart.
    void restart() { tracker_.restart(); }
    void decide(Span<const float> output);

    /// How much likelier a bit is under two levels than as Gaussian noise, in nats. It is 0.025
    /// where a code of rate 1/2 starts to work, and from about 0.5 on it is ln(SNR) / 2 - ln 2.
    double contrast() const { return contrast_; }
    /// What the bits tell of the filter, as a number of bits without noise.
    double information() const { return information_; }
    /// A tone or a fixed pattern also has two levels, and must not be trained on.
    bool look_random() const;

    /// The slope of the likelihood at each bit, less the part that Gaussian noise would give too.
    Span<const float> errors() const { return errors_; }
    /// The likelihood's curvature in each piece, for each unit of the output's power.
    Span<const float> curvatures() const { return curvatures_; }

    /// For each block.
    Span<const AmplitudeTracker::Fit> fits() const { return fits_; }
    /// The output less its offset, and the mean of the bit given that, from -1 to 1.
    Span<const float> centred() const { return centred_; }
    Span<const float> soft() const { return soft_; }

private:
    static constexpr size_t kReachBlocks = 6;
    /// Pieces that are measured together.
    static constexpr size_t kSegment = 8;

    struct Sums {
        float power;
        float match;  // Of the output with the decisions.
        float doubt;
        float sureness;
        float alternation;
        float likelihood;
        bool is_pilot;
    };

    void find_pilots();
    void weigh_segment(size_t first, size_t end);

    AmplitudeTracker tracker_;
    Span<const AmplitudeTracker::Fit> fits_;
    std::vector<float> centred_, soft_, errors_, curvatures_, alternations_;
    std::vector<Sums> sums_;
    double contrast_ = 0;
    double information_ = 0;
};

}  // namespace gr::fsofec::equalizer
