#pragma once

#include <optional>

#include "modem/common/interpolator.h"
#include "modem/ofdm/equalizer.h"

namespace gr::fsofec::ofdm {

/// Turns the samples on one side of a training sequence into a frame's LLRs, and keeps the clock.
class FrameReader {
public:
    /// The clock is never taken to be further than this from the stated one.
    static constexpr double kMaxOffset = 2e-3;

    enum class Side : uint8_t { after, before };
    struct Reading {
        ChannelEstimate estimate;
        bool whole;
    };

    FrameReader(const OfdmFormat& format, double samples_per_slot, CarrierSnr snr, LlrRule rule,
                std::unique_ptr<RealFft> fft);

    const Interpolator& interpolator() const { return interpolator_; }
    /// Samples a slot, as far as it is known.
    double step() const { return step_; }
    /// NaN until a frame has been read.
    double mean_offset_ppm() const;
    const CarrierMeasurements& measurements() const { return measurements_; }

    /// Read the data symbols within `room` samples of `middle`, the middle of a training sequence.
    /// The LLRs of other symbols are left alone. Darkness before a training gives nothing.
    std::optional<Reading> read(const History<float>& samples, int64_t middle, Side side,
                                int64_t room, Span<float> llrs);

private:
    struct Place {
        const History<float>& samples;
        int64_t middle;
        Side side;
    };

    size_t symbols_within(double slots) const;
    double load(const Place& place, double step, size_t symbols);
    double corrected(double step, double drift) const;
    void remember(double step, size_t symbols);
    ChannelEstimate demap(Side side, size_t symbols, Span<float> llrs);

    OfdmFormat format_;
    double stated_step_;
    CarrierSnr snr_;
    LlrRule rule_;
    std::unique_ptr<RealFft> fft_;
    Interpolator interpolator_;
    Equalizer equalizer_;

    double step_;
    std::vector<double> recent_steps_, sorted_steps_;
    double step_sum_ = 0;
    std::vector<float> symbol_llrs_, signs_;
    CarrierMeasurements measurements_;
};

}  // namespace gr::fsofec::ofdm
