#include <gnuradio/fsofec/modem/mimo/format.h>

#include <gnuradio/fsofec/random.h>

#include "require.h"

namespace gr::fsofec::mimo {
namespace {

// These are part of the air format.
constexpr uint64_t kKnownSeed = 0x4D444D;
constexpr uint64_t kFillerSeed = 0x46494C4C;

constexpr size_t kLeastTraining = 256;
constexpr size_t kLeastDelay = 20;

Complex qpsk(unsigned in_phase, unsigned quadrature) {
    constexpr std::array<float, 2> kLevels{-kQpskLevel, kQpskLevel};
    return {kLevels[in_phase & 1U], kLevels[quadrature & 1U]};
}

void put_balanced(Random& random, size_t count, size_t step, Complex* out) {
    const auto order = random.permutation(count);
    for (size_t i = 0; i < count; ++i) out[i * step] = qpsk(order[i] >> 1U, order[i]);
}

}  // namespace

Format::Format(size_t channels, size_t length, size_t training, size_t pilot_spacing,
               size_t mode_delay, size_t word_bits)
    : channels_(channels),
      length_(length),
      training_(training),
      pilot_period_(pilot_spacing + 1),
      mode_delay_(mode_delay) {
    require(channels >= 1 && channels <= kMaxChannels, "there must be 1 to ", kMaxChannels,
            " transmit channels");
    require(length <= kMaxLength, "a frame has at most ", kMaxLength, " symbols");
    require(pilot_spacing >= 1 && pilot_spacing < 64, "the pilot spacing must be 1 to 63");
    require(training >= kLeastTraining && training <= length / 2, "the training must be from ",
            kLeastTraining, " symbols to half of the frame");
    require(length % pilot_period_ + training % pilot_period_ + mode_delay % pilot_period_ == 0,
            "the frame, the training and the mode delay must be multiples of ", pilot_period_,
            " symbols, so that all modes send their pilots together");
    require(modes() == 1 || (mode_delay >= kLeastDelay && mode_delay <= length / 4 / (modes() - 1)),
            "the mode delay must be at least ", kLeastDelay,
            " symbols, and the last mode's at most a quarter of the frame");

    Random random(kKnownSeed);
    for (auto& symbols : known_) {
        symbols.resize(length);
        put_balanced(random, training, 1, symbols.data());
        put_balanced(random, (length - training) / pilot_period_, pilot_period_,
                     &symbols[training]);
    }
    for (uint32_t position = 0; position < length; ++position) {
        if (known_[0][position] == Complex()) data_positions_.push_back(position);
        bool all = true;
        for (size_t c = 0; c < channels; ++c) all = all && known(c, position) != Complex();
        if (all) known_positions_.push_back(position);
    }
    const size_t room = 2 * channels * data_symbols();
    require(word_bits >= 1 && word_bits <= room, "a frame holds ", room,
            " bits, which is less than a word of ", word_bits);
    payload_bits_ = room / word_bits * word_bits;
}

Complex Format::known(size_t channel, size_t position) const {
    return known_[channel % 2][(position + length_ - channel / 2 * mode_delay_) % length_];
}

size_t Format::turned(size_t channel, size_t position) const {
    const size_t later = position + channel / 2 * mode_delay_;
    return later < length_ ? later : later - length_;
}

void Format::place(Span<const uint8_t> payload, Streams& symbols) const {
    require(payload.size() == payload_bits_, "a frame takes ", payload_bits_, " bits");
    symbols.resize(channels_);
    for (size_t c = 0; c < channels_; ++c) {
        symbols[c].resize(length_);
        for (size_t i = 0; i < length_; ++i) symbols[c][turned(c, i)] = known_[c % 2][i];
    }
    Random filler(kFillerSeed);
    size_t next = 0;
    const auto next_bit = [&]() -> unsigned {
        return next < payload_bits_ ? payload[next++] : filler.next() >> 63U;
    };
    for (const uint32_t position : data_positions_) {
        for (size_t c = 0; c < channels_; ++c) {
            const unsigned first = next_bit();
            symbols[c][turned(c, position)] = qpsk(first, next_bit());
        }
    }
}

void Format::collect(const Streams& llrs, Span<float> payload) const {
    require(
        payload.size() == payload_bits_ && llrs.size() == channels_ && llrs[0].size() == length_,
        "a frame has ", length_, " symbols on each of ", channels_, " channels");
    size_t next = 0;
    for (const uint32_t position : data_positions_) {
        for (size_t c = 0; c < channels_ && next < payload_bits_; ++c) {
            const Complex pair = llrs[c][turned(c, position)];
            payload[next++] = pair.real();
            if (next < payload_bits_) payload[next++] = pair.imag();
        }
    }
}

}  // namespace gr::fsofec::mimo
