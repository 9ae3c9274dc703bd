#pragma once

#include <gnuradio/fsofec/channel/front_end.h>
#include <gnuradio/fsofec/span.h>

#include <mutex>
#include <vector>

namespace gr::fsofec {

/// What slow parts and echoes do to the pulses: a one-pole low-pass, and then any linear filter.
///
/// The setter may be called from any thread while it runs.
class PulseResponse {
public:
    static constexpr size_t kMaxTaps = 32768;

    /// The pole is 3 dB down at `bandwidth`; 0 is flat. `taps` are the filter's answer to one
    /// sample of 1, and with none there is no filter.
    PulseResponse(double sample_rate, double bandwidth, const std::vector<float>& taps = {});

    void set_bandwidth(double bandwidth);
    /// Forget the samples so far.
    void restart();
    void process(Span<const float> sent, Span<float> received);

private:
    void filter(Span<float> samples);

    double sample_rate_;
    bool has_pole_;
    FrontEnd pole_;
    // Only the taps that are not 0, since an echo has few of them.
    std::vector<float> weights_;
    std::vector<size_t> lags_;
    std::vector<float> history_;
    size_t filled_ = 0;
    std::mutex mutex_;
};

}  // namespace gr::fsofec
