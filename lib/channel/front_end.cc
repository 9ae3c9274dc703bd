#include <gnuradio/fsofec/channel/front_end.h>

#include <cmath>

#include "require.h"

namespace gr::fsofec {

FrontEnd::FrontEnd(double sample_rate, double bandwidth, double drive)
    : sample_rate_(sample_rate), swing_(M_PI * drive) {
    require(sample_rate > 0 && std::isfinite(sample_rate),
            "the front end needs a positive sample rate, not ", sample_rate);
    require(bandwidth == 0 || bandwidth >= 1e-6 * sample_rate,
            "bandwidth must be 0, for no roll-off, or at least ", 1e-6 * sample_rate, " Hz, not ",
            bandwidth);
    require(drive == 0 || (drive >= 1e-6 && drive <= 1), "drive must be from 0 to 1, not ", drive);
    if (bandwidth > sample_rate / 2) {
        // Samples cannot show the corner, so the response is matched at half their rate.
        const double loss = std::hypot(1, sample_rate / 2 / bandwidth);
        pole_ = (loss - 1) / (loss + 1);
    } else if (bandwidth > 0) {
        const double b = 2 - std::cos(2 * M_PI * bandwidth / sample_rate);
        pole_ = b - std::sqrt(b * b - 1);
    }
}

void FrontEnd::process(Span<const float> sent, Span<float> received) {
    require(sent.size() == received.size(), "the front end gives a sample for each that it takes");
    const auto swing = static_cast<float>(swing_);
    const float scale = swing > 0 ? 0.5F / std::sin(swing / 2) : 0;
    for (size_t i = 0; i < sent.size(); ++i) {
        const float light = swing > 0 ? 0.5F + scale * std::sin(swing * (sent[i] - 0.5F)) : sent[i];
        // One invalid sample must not spoil all that follow.
        if (std::isfinite(light)) level_ = light + pole_ * (level_ - light);
        received[i] = static_cast<float>(level_);
    }
}

double FrontEnd::power_gain(double frequency, double bias, double rms) const {
    const double slope = swing_ > 0 ? swing_ / 2 / std::sin(swing_ / 2) : 1;
    const double gain =
        slope * std::cos(swing_ * (bias - 0.5)) * std::exp(-swing_ * swing_ * rms * rms / 2);
    const double turn = std::cos(2 * M_PI * frequency / sample_rate_);
    return gain * gain * (1 - pole_) * (1 - pole_) / (1 - 2 * pole_ * turn + pole_ * pole_);
}

}  // namespace gr::fsofec
