#include <gnuradio/fsofec/channel/fading_channel.h>

#include <algorithm>
#include <cmath>

#include "channel/fading.h"
#include "require.h"

namespace gr::fsofec {
namespace {

/// Fading and noise draw from separate streams, so a change of SNR keeps the same fades.
struct Seeds {
    explicit Seeds(uint64_t seed) {
        Random random(seed);
        fading = random.next();
        noise = random.next();
    }
    uint64_t fading;
    uint64_t noise;
};

}  // namespace

struct FadingChannel::State {
    Fading fading;
    Gaussian noise;
    double samples_per_slot;
    float deviation;
};

FadingChannel::FadingChannel(double sample_rate, double samples_per_slot, double snr_db,
                             const Turbulence& turbulence, double coherence_time, uint64_t seed) {
    require(sample_rate > 0 && std::isfinite(sample_rate), "the sample rate must be positive, not ",
            sample_rate);
    require(samples_per_slot >= 1 && std::isfinite(samples_per_slot),
            "the channel needs at least 1 sample a slot, not ", samples_per_slot);
    const Seeds seeds(seed);
    state_ = std::make_unique<State>(State{Fading(sample_rate, samples_per_slot, seeds.fading),
                                           Gaussian(seeds.noise), samples_per_slot, 0});
    set_snr_db(snr_db);
    set_turbulence(turbulence);
    set_coherence_time(coherence_time);
}

FadingChannel::~FadingChannel() = default;

void FadingChannel::set_snr_db(double snr_db) {
    require(snr_db >= -100, "the SNR must be at least -100 dB, not ", snr_db);
    const std::lock_guard lock(mutex_);
    const double slot_variance = 0.5 * std::pow(10, -snr_db / 10);
    state_->deviation = static_cast<float>(std::sqrt(slot_variance * state_->samples_per_slot));
}

void FadingChannel::set_turbulence(const Turbulence& turbulence) {
    const std::lock_guard lock(mutex_);
    state_->fading.set_turbulence(turbulence);
}

void FadingChannel::set_coherence_time(double seconds) {
    const std::lock_guard lock(mutex_);
    state_->fading.set_coherence_time(seconds);
}

void FadingChannel::restart(uint64_t seed) {
    const std::lock_guard lock(mutex_);
    const Seeds seeds(seed);
    state_->fading.restart(seeds.fading);
    state_->noise = Gaussian(seeds.noise);
}

void FadingChannel::process(Span<const float> sent, Span<float> received, Span<float> gains) {
    require(received.size() == sent.size() && (gains.empty() || gains.size() == sent.size()),
            "the channel's input and outputs must be equally long");
    const std::lock_guard lock(mutex_);
    const float deviation = state_->deviation;
    std::array<float, Gaussian::kBlock> scratch{};
    for (size_t done = 0; done < sent.size();) {
        const Span<const float> noise = state_->noise.take(sent.size() - done);
        float* gain = gains.empty() ? scratch.data() : &gains[done];
        state_->fading.generate({gain, noise.size()});
        for (size_t i = 0; i < noise.size(); ++i) {
            received[done + i] = gain[i] * sent[done + i] + deviation * noise[i];
        }
        done += noise.size();
    }
}

}  // namespace gr::fsofec
