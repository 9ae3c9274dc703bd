#include <gnuradio/fsofec/channel/clock_wander.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "channel/noise_level.h"
#include "channel/oscillator.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// Past the draws from which a FadingChannel with the same seed starts.
constexpr uint64_t kFirstDraw = 8;

}  // namespace

struct ClockWander::State {
    double amplitude = 0;
    size_t delay = 0;
    Oscillator wave;
    Oscillator::Block swings{};
    std::vector<float> ring;  // Its size is a power of two.
    size_t count = 0;
};

ClockWander::ClockWander(double sample_rate, double frequency, double amplitude, uint64_t seed)
    : state_(std::make_unique<State>()) {
    check_sampling(sample_rate);
    Oscillator::check("wander", frequency, sample_rate);
    require(amplitude >= 0 && amplitude <= kMaxAmplitude, "the wander must be from 0 to ",
            kMaxAmplitude, " samples, not ", amplitude);
    require(2 * M_PI * frequency * amplitude < sample_rate,
            "the wander is so fast and wide that time would run backwards");
    state_->amplitude = amplitude;
    // One more than the swing, which rounding may exceed.
    state_->delay = static_cast<size_t>(std::ceil(amplitude)) + 1;
    state_->wave.set_frequency(frequency / sample_rate);
    size_t size = 4;
    while (size < 2 * state_->delay + 2) size *= 2;
    state_->ring.resize(size);
    restart(seed);
}

ClockWander::~ClockWander() = default;

size_t ClockWander::delay() const {
    return state_->delay;
}

void ClockWander::restart(uint64_t seed) {
    state_->wave.set_phase(Random(seed).ahead(kFirstDraw).next());
    std::fill(state_->ring.begin(), state_->ring.end(), 0.0F);
    state_->count = 0;
}

void ClockWander::process(Span<const float> sent, Span<float> received) {
    require(sent.size() == received.size(), "the wander gives a sample for each that it takes");
    State& state = *state_;
    const size_t mask = state.ring.size() - 1;
    for (size_t i = 0; i < sent.size(); ++i) {
        const size_t now = state.count++;
        if (now % Oscillator::kBlock == 0) {
            state.swings.fill(static_cast<float>(state.delay));
            state.wave.add_sine(state.amplitude, state.swings);
        }
        state.ring[now & mask] = sent[i];
        const float lag = state.swings[now % Oscillator::kBlock];
        const auto whole = static_cast<int32_t>(lag);
        const float later = state.ring[(now - whole) & mask];
        const float earlier = state.ring[(now - whole - 1) & mask];
        received[i] = later + (lag - static_cast<float>(whole)) * (earlier - later);
    }
}

}  // namespace gr::fsofec
