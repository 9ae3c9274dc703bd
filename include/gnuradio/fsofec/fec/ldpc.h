#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

/// The code of a parity-check matrix, which may have redundant rows. It is systematic: parity
/// takes the last columns that can hold it, and the word and then its CRC fill the others.
class LdpcCode {
public:
    static constexpr size_t kMaxLength = 65536;
    using Checks = std::vector<std::vector<uint32_t>>;

    /// `checks` lists the columns of the ones in each row.
    LdpcCode(size_t n, Checks checks, const Crc& crc = {});

    size_t n() const { return n_; }
    /// Information bits: n less the rank and the CRC.
    size_t k() const { return positions_.size() - crc_.width(); }
    const Checks& checks() const { return checks_; }
    const std::vector<uint32_t>& positions() const { return positions_; }
    const Crc& crc() const { return crc_; }

private:
    friend class LdpcEncoder;
    class Echelon;

    size_t n_;
    Checks checks_;
    Crc crc_;
    std::shared_ptr<const Echelon> echelon_;
    std::vector<uint32_t> positions_;
};

class LdpcEncoder : public Encoder {
public:
    explicit LdpcEncoder(const LdpcCode& code);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;

    LdpcCode code_;
    std::vector<uint8_t> checked_word_;
    std::vector<uint64_t> packed_;
};

enum class LdpcAlgorithm : uint8_t {
    sum_product,  ///< Flooding schedule, floating point.
    layered,      ///< Normalized min-sum, row by row: in 8 bits, and if that fails, in 16.
    quantized,    ///< Log-domain sum-product as an FPGA runs it: flooding, in integers.
};

/// The quantized decoder's messages have `bits` bits and run from -`range` to `range`. Gallager's
/// function -ln tanh(x / 2) is cut off at `cap`.
struct LdpcQuantization {
    size_t bits = 8;
    double range = 8;
    double cap = 8;
};

/// Decodes a codeword in each SIMD lane, so batches are several times quicker than single
/// codewords. `skip_hopeless` stops after one iteration on LLRs that hold too little information;
/// they must then be true to scale.
class LdpcDecoder : public Decoder {
public:
    static constexpr size_t kMaxIterations = 10000;

    explicit LdpcDecoder(const LdpcCode& code, LdpcAlgorithm algorithm = LdpcAlgorithm::sum_product,
                         size_t iterations = 50, bool skip_hopeless = false,
                         const LdpcQuantization& quantization = {});
    ~LdpcDecoder() override;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;

    class Scheduler;
    std::unique_ptr<Scheduler> first_pass_;
    std::unique_ptr<Scheduler> scheduler_;
};

}  // namespace gr::fsofec
