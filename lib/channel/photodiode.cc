#include <gnuradio/fsofec/channel/photodiode.h>

#include <algorithm>
#include <cmath>

#include "channel/gaussian.h"
#include "channel/noise_level.h"
#include "channel/oscillator.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using Block = Oscillator::Block;
static_assert(Oscillator::kBlock == Gaussian::kBlock);

constexpr double kMaxSize = 1e6;
// Past the draws from which a FadingChannel or a ClockWander with the same seed starts.
constexpr uint64_t kFirstDraw = 16;

/// Whether this part is on.
bool check_size(const char* what, double size) {
    require(size >= 0 && size <= kMaxSize, what, " must be from 0 to ", kMaxSize, ", not ", size);
    return size > 0;
}

void check(const Interference& interference, double sample_rate) {
    const auto& [lamp, dimmer, tone, spikes, shot_noise] = interference;
    if (check_size("the lamp's amplitude", lamp.amplitude)) {
        Oscillator::check("lamp", lamp.frequency, sample_rate);
    }
    if (check_size("the tone's amplitude", tone.amplitude)) {
        Oscillator::check("tone", tone.frequency, sample_rate);
    }
    if (check_size("the dimmer's height", dimmer.height)) {
        Oscillator::check("dimmer", dimmer.frequency, sample_rate);
        require(dimmer.duty > 0 && dimmer.duty < 1,
                "the dimmer's duty must lie between 0 and 1, not ", dimmer.duty);
    }
    if (check_size("the spikes' height", std::fabs(spikes.height))) {
        require(spikes.rate >= 0 && spikes.rate <= sample_rate, "there can be from 0 to ",
                sample_rate, " spikes a second, which is one a sample, not ", spikes.rate);
        require(spikes.decay > 0 && spikes.decay <= 1,
                "the spikes' decay must be above 0 and at most 1 second, not ", spikes.decay);
    }
    check_size("the shot noise", shot_noise);
}

/// A Poisson process. Each spike starts at the next sample, so that even a short one has its
/// height.
class SpikeTrain {
public:
    void set(const Interference::Spikes& spikes, double sample_rate) {
        const bool on = spikes.height != 0;
        rate_ = on ? spikes.rate / sample_rate : 0;
        height_ = spikes.height;
        fall_ = on ? std::exp(-1 / (spikes.decay * sample_rate)) : 0;
    }

    void restart(uint64_t seed) {
        random_ = Random(seed);
        level_ = 0;
        wait_ = gap();
    }

    void add(Block& block) {
        if (rate_ == 0 && level_ == 0) return;
        for (float& value : block) {
            level_ *= fall_;
            wait_ -= rate_;
            while (wait_ < 0) {
                level_ += height_;
                wait_ += gap();
            }
            value += static_cast<float>(level_);
        }
        // Subnormal numbers are slow.
        if (std::fabs(level_) < 1e-20) level_ = 0;
    }

private:
    double gap() { return -std::log(random_.uniform()); }

    Random random_{0};
    double rate_ = 0;
    double height_ = 0;
    double fall_ = 0;
    double level_ = 0;
    double wait_ = 0;  // In mean gaps, so that it stays right when the rate changes.
};

}  // namespace

struct Photodiode::State {
    State(double rate, double per_slot) : sample_rate(rate), samples_per_slot(per_slot) {}

    void refill() {
        const Interference& is = interference;
        room.fill(0);
        if (is.lamp.amplitude > 0) lamp.add_sine(is.lamp.amplitude, room);
        if (is.dimmer.height > 0) dimmer.add_square(is.dimmer.height, is.dimmer.duty, room);
        all = room;
        if (is.tone.amplitude > 0) tone.add_sine(is.tone.amplitude, all);
        spikes.add(all);
        taken = 0;
    }

    double sample_rate;
    double samples_per_slot;
    float deviation = 0;
    Interference interference;
    Oscillator lamp;
    Oscillator dimmer;
    Oscillator tone;
    SpikeTrain spikes;
    Gaussian noise{0};
    Block room{};  // The part of `all` that is light.
    Block all{};
    size_t taken = 0;
};

Photodiode::Photodiode(double sample_rate, double samples_per_slot, double snr_db,
                       const Interference& interference, uint64_t seed)
    : state_(std::make_unique<State>(sample_rate, samples_per_slot)) {
    check_sampling(sample_rate, samples_per_slot);
    set_snr_db(snr_db);
    set_interference(interference);
    restart(seed);
}

Photodiode::~Photodiode() = default;

void Photodiode::set_snr_db(double snr_db) {
    const std::lock_guard lock(mutex_);
    state_->deviation = noise_deviation(snr_db, state_->samples_per_slot);
}

void Photodiode::set_interference(const Interference& interference) {
    const std::lock_guard lock(mutex_);
    State& state = *state_;
    const double rate = state.sample_rate;
    check(interference, rate);
    const auto& [lamp, dimmer, tone, spikes, shot_noise] = state.interference = interference;
    if (lamp.amplitude > 0) state.lamp.set_frequency(lamp.frequency / rate);
    if (dimmer.height > 0) state.dimmer.set_frequency(dimmer.frequency / rate);
    if (tone.amplitude > 0) state.tone.set_frequency(tone.frequency / rate);
    state.spikes.set(spikes, rate);
}

void Photodiode::restart(uint64_t seed) {
    const std::lock_guard lock(mutex_);
    State& state = *state_;
    Random seeds = Random(seed).ahead(kFirstDraw);
    for (Oscillator* wave : {&state.lamp, &state.dimmer, &state.tone}) {
        wave->set_phase(seeds.next());
    }
    state.spikes.restart(seeds.next());
    state.noise = Gaussian(seeds.next());
    state.taken = Oscillator::kBlock;
}

void Photodiode::process(Span<const float> light, Span<float> received) {
    require(light.size() == received.size(),
            "the photodiode gives a sample for each that it takes");
    const std::lock_guard lock(mutex_);
    State& state = *state_;
    const float deviation = state.deviation;
    const auto shot = static_cast<float>(state.interference.shot_noise);
    const auto lamp_mean = static_cast<float>(state.interference.lamp.amplitude);
    for (size_t done = 0; done < light.size();) {
        if (state.taken == Oscillator::kBlock) state.refill();
        const Span<const float> noise = state.noise.take(light.size() - done);
        const float* in = &light[done];
        const float* room = &state.room[state.taken];
        const float* all = &state.all[state.taken];
        float* out = &received[done];
        for (size_t i = 0; i < noise.size(); ++i) {
            const float seen = std::max(0.0F, in[i] + room[i] + lamp_mean);
            out[i] = in[i] + all[i] + deviation * std::sqrt(1 + shot * seen) * noise[i];
        }
        state.taken += noise.size();
        done += noise.size();
    }
}

}  // namespace gr::fsofec
