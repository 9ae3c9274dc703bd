// Serially concatenated PPM, the code of CCSDS 142.0-B-1.
#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

enum class ScppmRate : uint8_t { third, half, two_thirds };

/// A word is randomized, and gets a CRC and two zeros. A punctured convolutional code, an
/// interleaver and an accumulator follow. Each log2(order) bits of a codeword are a PPM symbol.
class ScppmCode {
public:
    static constexpr size_t kLength = 15120;
    static constexpr size_t kTail = 2;

    ScppmCode(size_t order, ScppmRate rate);

    size_t order() const { return size_t{1} << symbol_bits_; }
    size_t symbol_bits() const { return symbol_bits_; }
    size_t symbols() const { return kLength / symbol_bits_; }
    ScppmRate rate() const { return rate_; }
    /// The bits that enter the convolutional encoder.
    size_t steps() const;
    size_t k() const { return steps() - crc_.width() - kTail; }
    const Crc& crc() const { return crc_; }

    /// How many of a step's three bits are sent: all, the first two, or the second alone.
    size_t bits_of_step(size_t step) const;
    /// Which bit of the outer code goes to this place.
    static size_t interleaved(size_t place);

    /// XORs the randomizer's sequence into a word, so it is its own inverse.
    void randomize(Span<uint8_t> word) const;
    /// The encoder's three stages: k bits to steps(), those to kLength, and those to the codeword.
    void protect(Span<const uint8_t> word, Span<uint8_t> checked) const;
    void convolve(Span<const uint8_t> checked, Span<uint8_t> outer) const;
    void accumulate(Span<const uint8_t> outer, Span<uint8_t> codeword) const;

private:
    size_t symbol_bits_ = 2;
    ScppmRate rate_;
    Crc crc_;
    std::vector<uint8_t> randomizer_;
    std::vector<uint16_t> interleaver_;
};

class ScppmEncoder : public Encoder {
public:
    explicit ScppmEncoder(const ScppmCode& code);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;

    ScppmCode code_;
    std::vector<uint8_t> checked_, outer_;
};

/// It takes, for each symbol, the log-likelihood of a pulse in each of its slots, so its n() is
/// symbols() times order(). A constant may be added to those of one symbol.
///
/// Two BCJR decoders take turns until the CRC holds. They work on probabilities, which need
/// only products and sums. Each trellis is cut into pieces for the SIMD lanes, and a piece starts
/// from where its neighbour ended in the last iteration. So one codeword is as fast as a batch.
class ScppmDecoder : public Decoder {
public:
    static constexpr size_t kMaxIterations = 1000;

    explicit ScppmDecoder(const ScppmCode& code, size_t iterations = 32);
    ~ScppmDecoder() override;

    struct State;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;
    Verdict decode_word(Span<const float> llrs, Span<uint8_t> word);

    ScppmCode code_;
    std::unique_ptr<State> state_;
};

}  // namespace gr::fsofec
