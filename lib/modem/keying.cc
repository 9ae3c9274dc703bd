#include <gnuradio/fsofec/modem/keying.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "require.h"

namespace gr::fsofec {

std::vector<uint8_t> slot_levels(Keying keying, Span<const uint8_t> bits) {
    std::vector<uint8_t> levels;
    for (const uint8_t bit : bits) {
        for (size_t slot = 0; slot < slots_per_bit(keying); ++slot) {
            levels.push_back(slot_level(keying, bit, slot));
        }
    }
    return levels;
}

Modulator::Modulator(Keying keying, double samples_per_bit, double subcarrier)
    : keying_(keying),
      samples_per_slot_(samples_per_bit / static_cast<double>(slots_per_bit(keying))),
      turn_(std::polar(1.0, 2 * M_PI * subcarrier)) {
    require(subcarrier >= 0 && subcarrier < 0.5,
            "the subcarrier must lie below half the sample rate");
    require(samples_per_slot_ >= 1 && samples_per_slot_ <= 1e5,
            "the modulator needs from 1 to 100000 samples a slot, not ", samples_per_slot_);
}

void Modulator::push(Span<const uint8_t> bits, std::vector<float>& samples) {
    const size_t slots = slots_per_bit(keying_);
    const auto end_of = [this](uint64_t slot) {
        return static_cast<double>(static_cast<int64_t>(slot)) * samples_per_slot_;
    };
    const size_t start = samples.size();
    const size_t count = static_cast<uint64_t>(end_of(slots_ + bits.size() * slots)) - samples_;
    // Writing in fixed runs, which may overshoot, is much quicker than exact short fills.
    constexpr size_t kRun = 8;
    samples.resize(start + count + kRun);
    const float low = low_level(keying_);
    float* out = samples.data() + start;
    const auto whole = static_cast<size_t>(samples_per_slot_);
    if (static_cast<double>(whole) == samples_per_slot_ && whole * slots <= kRun) {
        std::array<std::array<float, kRun>, 2> shapes{};
        for (size_t i = 0; i < whole * slots; ++i) {
            for (const uint8_t bit : {0, 1})
                shapes[bit][i] = slot_level(keying_, bit, i / whole) != 0 ? 1 : low;
        }
        for (const uint8_t bit : bits) {
            std::memcpy(std::exchange(out, out + whole * slots), &shapes[bit & 1U],
                        sizeof(shapes[0]));
        }
        slots_ += bits.size() * slots;
        samples_ += count;
        bits = {};
    }
    for (const uint8_t bit : bits) {
        for (size_t slot = 0; slot < slots; ++slot) {
            const float level =
                low + (1 - low) * static_cast<float>(slot_level(keying_, bit, slot));
            const double end = end_of(++slots_);
            const auto closed = static_cast<int64_t>(end);
            const size_t length = closed - samples_;
            for (size_t i = 0; i < length; i += kRun) std::fill_n(out + i, kRun, level);
            if (length > 0) {
                *out = static_cast<float>(light_ + (1 - filled_) * level);
                light_ = filled_ = 0;
            }
            const double fraction = end - static_cast<double>(closed);
            light_ += (fraction - filled_) * level;
            filled_ = fraction;
            samples_ = closed;
            out += length;
        }
    }
    samples.resize(start + count);
    apply_subcarrier({samples.data() + start, count});
}

// In double precision the phasor's length drifts by about 1e-4 in 1e12 samples.
void Modulator::apply_subcarrier(Span<float> samples) {
    if (turn_ == 1.0) return;
    for (float& sample : samples) {
        sample *= static_cast<float>(phasor_.real());
        phasor_ *= turn_;
    }
}

void Modulator::finish(std::vector<float>& samples) {
    if (filled_ >= 0.5) samples.push_back(static_cast<float>(light_ / filled_ * phasor_.real()));
    phasor_ = 1;
    light_ = filled_ = 0;
    slots_ = samples_ = 0;
}

}  // namespace gr::fsofec
