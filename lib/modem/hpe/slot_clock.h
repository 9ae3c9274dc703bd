#pragma once

#include <gnuradio/fsofec/modem/hpe.h>
#include <gnuradio/fsofec/random.h>

#include <complex>
#include <unsupported/Eigen/FFT>

#include "modem/hpe/light.h"

namespace gr::fsofec::hpe {

/// The slots' clock, from the light alone.
///
/// The photons of a pulse arrive together, so the square of the light in a sliding window has a
/// spectral line at the slot rate, even at two photons a pulse. An FFT over five frames gives its
/// frequency. Its phase comes from the shortest window, centred on each knot, that is sure enough.
///
/// At one sample a slot there is no such line. A drifting clock then shows as a beat in how alike
/// neighbouring samples are. That has a mirror image, as the line may at two samples a slot, and
/// the guard slots tell which way the clock drifts.
class SlotClock {
public:
    /// At `time`, so many `slots` have begun.
    struct Knot {
        double time;
        double slots;
    };

    /// Time tags have no samples, which is given as 0.
    SlotClock(const HpeFormat& format, Light& light, double samples_per_slot);

    /// Gives the knots of about one more frame, with the last one before them. False if the light
    /// is too short for that, which after `is_last` means that the knots have passed its end.
    bool next(bool is_last, std::vector<Knot>& knots);
    /// It needs no light from before this.
    double earliest() const { return latest_.time - 2; }
    double offset_ppm() const;
    double locked_fraction() const { return seen_ / std::max(frames_, 1.0); }

private:
    using Complex = std::complex<double>;

    /// In turns a block, and the noise's power in a block.
    struct Line {
        double frequency;
        double noise;
        bool is_seen;
        bool has_mirror = false;
    };

    void measure_until(int64_t end);
    void add_squares(Span<const float> bins, double shift);
    void add_beat(Span<const float> bins);
    Line find_line(int64_t first, int64_t end);
    void add_guard_line(Span<const float> bins);
    double signed_frequency(int64_t first, double frequency) const;
    /// At a block's start, from `sums_`, which start at block `first`.
    double phase_at(int64_t block, int64_t first, const Line& line) const;

    Light& light_;
    bool is_beat_;
    bool may_mirror_;
    size_t period_;
    size_t copies_;
    int64_t frame_blocks_;
    History<Complex> lines_;
    History<Complex> guard_lines_;
    std::vector<float> bins_, window_;
    std::vector<Complex> padded_, spectrum_, sums_;
    std::vector<double> powers_;
    Eigen::FFT<double> fft_;
    Random random_{0};
    int64_t done_ = 0;
    Knot latest_{0, 0};
    double frequency_ = 0;
    double frames_ = 0;
    double seen_ = 0;
    double weights_ = 0;
    double weighted_frequency_ = 0;
};

}  // namespace gr::fsofec::hpe
