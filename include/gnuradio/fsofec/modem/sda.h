// The frames of the Space Development Agency's Optical Communications Terminal, versions 3 and 4.
#pragma once

#include <gnuradio/fsofec/modem/soft_frames.h>

#include <array>
#include <functional>

namespace gr::fsofec {

/// A frame is a preamble, a coded header and a body. PL_RATE says how long the body is.
constexpr size_t kSdaPreamble = 64;
constexpr size_t kSdaFields = 128;
constexpr size_t kSdaHeader = 960;
constexpr std::array<size_t, 5> kSdaBodies{8448, 9984, 11136, 12672, 16896};
/// The first 15 bits of each known reading of the scrambler.
constexpr std::array<uint16_t, 4> kSdaScramblers{0x1DB0, 0x26D0, 0x06DC, 0x0B64};

/// How the header's fields go on the line.
enum class SdaPacking : uint8_t {
    bytes,            ///< Filled from the low end, and sent highest bit first.
    bytes_low_first,  ///< The same bytes, lowest bit first.
    fields,           ///< Field by field, highest bit first.
};
constexpr size_t kSdaPackings = 3;

/// The points on which readers of the standard differ.
struct SdaReading {
    uint16_t scrambler = kSdaScramblers[0];
    /// Generator 175 gives the first of a header step's six bits, and not 117.
    bool starts_with_175 = false;
    SdaPacking packing = SdaPacking::bytes;
};

/// The bits of bodies in; those of whole DATA frames out, numbered from 0.
class SdaFramer {
public:
    SdaFramer(const SdaReading& reading, size_t rate, bool inverts);

    /// All three append to `frames`. `finish` fills the last body with zeros.
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& frames);
    void finish(std::vector<uint8_t>& frames);
    /// One frame with any 128 bits as its header's fields.
    void frame(Span<const uint8_t> fields, Span<const uint8_t> body,
               std::vector<uint8_t>& frames) const;

private:
    SdaReading reading_;
    size_t rate_;
    bool inverts_;
    std::vector<uint8_t> scrambling_;
    std::vector<uint8_t> body_;
    uint16_t number_ = 0;
};

/// What the frames so far have shown.
struct SdaHeard {
    uint64_t frames = 0;
    /// Those whose header's CRC held. The latest gave the reading's scrambler and order.
    uint64_t headers = 0;
    SdaReading reading;
    /// The headers, read with that packing, count up and name their frames' rates.
    bool knows_packing = false;
    double best_correlation = 0;
};

/// Slots in; the LLRs of each frame's body out, unscrambled. A frame's mode is its PL_RATE.
///
/// A preamble is too short to be sure of near the code's threshold, so the header behind it must
/// decode too, under one of the readings. The rate is taken from the distance to the next frame.
/// Where none follows, it is the header's if headers have proved right, and else the one that
/// `Judge` accepts. Frames that a fade has taken come out as erasures.
class SdaDeframer {
public:
    /// How well a body fits a rate: below 0 if its CRC fails, and otherwise how strongly the parity
    /// bits that no shorter body has agree, with 1 for as strongly as the rest.
    using Judge = std::function<double(size_t rate, Span<const float> llrs)>;

    /// The `reading` and the `rate` are tried first.
    SdaDeframer(const SdaReading& reading, size_t rate, bool is_manchester, Judge judge);
    ~SdaDeframer();

    /// Both append.
    void push(Span<const float> slots, std::vector<float>& llrs, std::vector<SoftFrame>& frames);
    void finish(std::vector<float>& llrs, std::vector<SoftFrame>& frames);
    SdaHeard heard() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
