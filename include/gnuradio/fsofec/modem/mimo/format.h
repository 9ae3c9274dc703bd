#pragma once

#include <gnuradio/fsofec/streams.h>

#include <array>
#include <cstdint>

namespace gr::fsofec::mimo {

/// The frames of a DP-QPSK link. Channel 2 m + p is polarization p of mode m.
///
/// A frame is training, then groups of a pilot and `pilot_spacing` data symbols. All modes share
/// the two polarizations' training and pilots. Mode m is turned by m * `mode_delay` symbols within
/// the frame, so that equal frames look like one transmitter's signal behind delay lines.
class Format {
public:
    static constexpr size_t kMaxLength = size_t{1} << 17U;

    /// Frames carry a whole number of words of `word_bits`, and fixed bits in the room left.
    explicit Format(size_t channels, size_t length = 20000, size_t training = 1680,
                    size_t pilot_spacing = 9, size_t mode_delay = 280, size_t word_bits = 1);

    size_t channels() const { return channels_; }
    size_t modes() const { return (channels_ + 1) / 2; }
    size_t length() const { return length_; }
    size_t training() const { return training_; }
    size_t pilot_period() const { return pilot_period_; }
    size_t mode_delay() const { return mode_delay_; }
    /// From the first mode's training to the last one's.
    size_t spread() const { return (modes() - 1) * mode_delay_; }
    size_t data_symbols() const { return data_positions_.size(); }
    size_t payload_bits() const { return payload_bits_; }

    /// The symbol that is sent at `position` if it is training or a pilot, and else 0.
    Complex known(size_t channel, size_t position) const;
    /// The positions at which every channel's symbol is known.
    const std::vector<uint32_t>& known_positions() const { return known_positions_; }

    /// Pairs of bits are dealt to the channels in turn. A 1 is positive: first I, then Q.
    void place(Span<const uint8_t> payload, Streams& symbols) const;
    /// The reverse, on LLRs that are held as the parts of complex numbers.
    void collect(const Streams& llrs, Span<float> payload) const;

private:
    size_t turned(size_t channel, size_t position) const;

    size_t channels_;
    size_t length_;
    size_t training_;
    size_t pilot_period_;
    size_t mode_delay_;
    size_t payload_bits_ = 0;
    std::array<std::vector<Complex>, 2> known_;
    std::vector<uint32_t> data_positions_;
    std::vector<uint32_t> known_positions_;
};

}  // namespace gr::fsofec::mimo
