#pragma once

#include <gnuradio/fsofec/modem/ofdm.h>

#include "modem/ofdm/carrier_rows.h"

namespace gr::fsofec::ofdm {

/// Estimates each carrier's gain and noise, and the drift of the timing, from one frame's symbols.
/// It starts from the training symbols, and refines by expectation-maximization on the data.
class Equalizer {
public:
    /// How much later each symbol comes than the one before it should, in slots.
    struct Drift {
        double value;
        double deviation;
    };

    explicit Equalizer(const OfdmFormat& format);

    void clear();
    /// The training symbols come first, and then data ever further from them. `time` is in symbols
    /// from the middle of the training.
    void add(double time, Span<const Qam::Point> carriers);

    /// Of so many rows as they were added.
    double energy(size_t first, size_t count) const;

    /// From the training symbols alone.
    Drift training_drift();
    /// Equalize the rows, and return their drift. `steady` says that hardly any is expected.
    double fit(bool steady);
    /// Let the last fit count towards how the noise is spread over the carriers.
    void remember_noise();

    /// Once they are fitted.
    Span<const Qam::Point> row(size_t index) const;
    /// For each carrier, in the units of the rows.
    double signal(size_t carrier) const { return std::norm(gains_[carrier]) * scale_ * scale_; }
    double noise(size_t carrier) const { return measured_noise_[carrier] * scale_ * scale_; }
    const std::vector<float>& snrs() const { return snrs_; }

private:
    class Line;

    Span<float> parts(size_t index) { return Span<float>(rows_).row(index, 2 * lanes_.width); }
    Qam::Point point(size_t index, size_t carrier);
    void train();
    void advance(size_t index, double delay);
    double observe(size_t index);
    void estimate(size_t rows);
    void smooth_gains(size_t rows);
    void set_snrs(size_t rows);

    OfdmFormat format_;
    size_t carriers_;
    size_t training_rows_;
    Carriers lanes_;
    Row training_, halves_;  // What was sent: its means, and its energy in each part.
    Row equalized_, means_, energies_;

    Row rows_;
    std::vector<Qam::Point> fitted_;
    std::vector<double> times_;
    std::vector<double> delays_;  // What has been taken out of each row.
    double scale_ = 1;

    std::vector<Qam::Point> gains_, scratch_;
    std::vector<float> measured_noise_, noise_shape_, snrs_;
    size_t remembered_ = 0;
};

}  // namespace gr::fsofec::ofdm
