// The waveform of CCSDS 142.0-B-1, High Photon Efficiency, between its code and the light.
#pragma once

#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/frame_sync.h>

namespace gr::fsofec {

/// A frame is a marker and then as many symbols as a codeword has, each sent `repeat` times. A
/// symbol is `order` slots, of which one is lit, and a quarter as many dark guard slots.
///
/// The interleaver has `rows` rows, and delays row r by r * rows * step symbols. That is always
/// a whole number of frames, so a symbol keeps its place within the frame.
class HpeFormat {
public:
    static constexpr size_t kCodewordBits = 15120;
    /// The receiver stores a byte for each slot of each symbol in the interleaver.
    static constexpr size_t kMostStoredSlots = size_t{1} << 31U;

    HpeFormat(size_t order, size_t repeat, size_t rows, size_t step);

    size_t order() const { return order_; }
    size_t repeat() const { return repeat_; }
    size_t rows() const { return rows_; }
    size_t symbol_bits() const { return __builtin_ctzll(order_); }
    size_t symbols() const { return kCodewordBits / symbol_bits(); }
    const std::vector<uint8_t>& marker() const { return marker_; }
    size_t guard_slots() const { return order_ / 4; }
    size_t symbol_slots() const { return order_ + guard_slots(); }
    size_t marker_slots() const { return marker_.size() * repeat_ * symbol_slots(); }
    size_t frame_slots() const { return (marker_.size() + symbols()) * repeat_ * symbol_slots(); }
    /// In frames: from one row to the next, and through the whole interleaver.
    size_t row_delay() const { return row_delay_; }
    size_t delay() const { return row_delay_ * (rows_ - 1); }

private:
    size_t order_;
    size_t repeat_;
    size_t rows_;
    size_t row_delay_ = 0;
    std::vector<uint8_t> marker_;
};

/// The bits of codewords in; symbols out, interleaved, with markers and repeats.
class HpeFramer {
public:
    explicit HpeFramer(const HpeFormat& format);
    ~HpeFramer();

    /// Both append to `symbols`. `finish` empties the interleaver, which fills up with zeros.
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& symbols);
    void finish(std::vector<uint8_t>& symbols);

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

/// Symbols in; a 0 or a 1 for each slot out, guard slots included.
class PpmMapper {
public:
    explicit PpmMapper(size_t order);

    void push(Span<const uint8_t> symbols, std::vector<uint8_t>& slots) const;
    void finish(std::vector<uint8_t>& /*slots*/) const {}

private:
    size_t order_;
};

/// The light in one frame. Samples give a slot's mean, and time tags its count.
struct HpeLevels {
    static constexpr size_t kSteps = 32;

    /// What a pulse adds to its slot, at even steps through the frame.
    std::vector<float> amplitude = std::vector<float>(kSteps);
    float off_level = 0;
    float noise_variance = 0;
    /// What one photon adds, or 0 if the noise is not that of counting photons.
    float photon_size = 0;
};

/// A codeword has the position and the levels of the frame in which it starts.
struct HpeCodeword {
    size_t first_llr;
    FrameInfo info;
    HpeLevels levels;
};

/// Where a pulse's photons arrive, in slots: a rectangle, blurred by Gaussian jitter.
struct PulseShape {
    double offset = 0;
    double width = 1;
    double jitter = 0.02;
    double dead_time = 0;
    /// The photons in a pulse over those that are detected.
    double gain = 1;
};

struct HpeStatus {
    ClockStatus clock;
    /// Frames whose marker has confirmed the timing.
    uint64_t markers;
    /// The best match of a marker, from 0 to 1.
    double best_correlation;
    /// The mean of each slot of a symbol, over the frames with light.
    std::vector<double> slot_means;
    /// Only time tags show it.
    PulseShape pulse;
};

/// From a detector's samples to the log-likelihood of each slot of each symbol of each codeword.
/// It finds the slots' clock, the markers, the polarity, and the signal and background by itself.
///
/// With `time_tags`, each input is the time from one photon to the next, in samples.
class HpeDemodulator {
public:
    HpeDemodulator(const HpeFormat& format, double samples_per_slot, bool time_tags);
    ~HpeDemodulator();

    /// Both append. After `finish` the object takes no more input.
    void push(Span<const float> input, std::vector<float>& llrs, std::vector<HpeCodeword>& words);
    void finish(std::vector<float>& llrs, std::vector<HpeCodeword>& words);
    HpeStatus status() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
