#include <gnuradio/fsofec/channel/fading_channel.h>

#include <algorithm>
#include <cmath>

#include "channel/fading.h"
#include "channel/noise_level.h"
#include "channel/weather.h"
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
    Weather weather;
    Gaussian noise;
    double samples_per_slot;
    float deviation;
};

FadingChannel::FadingChannel(double sample_rate, double samples_per_slot, double snr_db,
                             const Turbulence& turbulence, double coherence_time, uint64_t seed) {
    check_sampling(sample_rate, samples_per_slot);
    const Seeds seeds(seed);
    state_ = std::make_unique<State>(State{Fading(sample_rate, samples_per_slot, seeds.fading),
                                           Weather(sample_rate, seeds.fading),
                                           Gaussian(seeds.noise), samples_per_slot, 0});
    set_snr_db(snr_db);
    set_turbulence(turbulence);
    set_coherence_time(coherence_time);
}

FadingChannel::~FadingChannel() = default;

void FadingChannel::set_snr_db(double snr_db) {
    const std::lock_guard lock(mutex_);
    state_->deviation = noise_deviation(snr_db, state_->samples_per_slot);
}

void FadingChannel::set_turbulence(const Turbulence& turbulence) {
    const std::lock_guard lock(mutex_);
    state_->fading.set_turbulence(turbulence);
    state_->weather.set(turbulence);
}

void FadingChannel::set_coherence_time(double seconds) {
    const std::lock_guard lock(mutex_);
    state_->fading.set_coherence_time(seconds);
}

void FadingChannel::restart(uint64_t seed) {
    const std::lock_guard lock(mutex_);
    const Seeds seeds(seed);
    state_->fading.restart(seeds.fading);
    state_->weather.restart(seeds.fading);
    state_->noise = Gaussian(seeds.noise);
}

void FadingChannel::process(Span<const float> sent, Span<float> received, Span<float> gains) {
    require(received.size() == sent.size() && (gains.empty() || gains.size() == sent.size()),
            "the channel's input and outputs must be equally long");
    const std::lock_guard lock(mutex_);
    const float deviation = state_->deviation;
    std::array<float, Gaussian::kBlock> scratch{};
    static constexpr std::array<float, Gaussian::kBlock> kSilence{};
    for (size_t done = 0; done < sent.size();) {
        const size_t left = sent.size() - done;
        // A Photodiode that follows adds the noise itself, so none is drawn in vain.
        const auto noise = deviation > 0 ? state_->noise.take(left)
                                         : Span(kSilence.data(), std::min(left, kSilence.size()));
        float* gain = gains.empty() ? scratch.data() : &gains[done];
        state_->fading.generate({gain, noise.size()});
        state_->weather.attenuate({gain, noise.size()});
        for (size_t i = 0; i < noise.size(); ++i) {
            received[done + i] = gain[i] * sent[done + i] + deviation * noise[i];
        }
        done += noise.size();
    }
}

}  // namespace gr::fsofec
