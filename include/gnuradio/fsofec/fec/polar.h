#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

/// x = u F^(x)n with frozen bits 0. The word and then its CRC fill `positions` in rising order:
/// in u, or in x if the code is systematic. `bit_reversed` then permutes x as Arikan's encoder
/// does.
class PolarCode {
public:
    static constexpr size_t kMaxLength = 32768;

    PolarCode(size_t n, std::vector<uint32_t> positions, const Crc& crc = {},
              bool systematic = false, bool bit_reversed = false);

    size_t n() const { return n_; }
    /// Information bits, the CRC not counted.
    size_t k() const { return positions_.size() - crc_.width(); }
    const std::vector<uint32_t>& positions() const { return positions_; }
    const Crc& crc() const { return crc_; }
    bool systematic() const { return systematic_; }
    bool bit_reversed() const { return bit_reversed_; }

private:
    size_t n_;
    std::vector<uint32_t> positions_;
    Crc crc_;
    bool systematic_;
    bool bit_reversed_;
};

class PolarEncoder : public Encoder {
public:
    explicit PolarEncoder(const PolarCode& code);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;
    void solve_systematic(size_t offset, size_t size);

    PolarCode code_;
    std::vector<uint32_t> unfrozen_before_;
    std::vector<uint32_t> air_order_;
    std::vector<uint32_t> air_positions_;
    std::vector<uint8_t> checked_word_;
    std::vector<uint8_t> bits_;
};

/// SC for a list size of 1, else SCL, aided by the CRC if the code has one. `adaptive` tries SC
/// and a short list first, and needs a CRC to have any effect. `skip_hopeless` spares the list for
/// codewords whose LLRs hold too little information; the LLRs must then be true to scale.
class PolarDecoder : public Decoder {
public:
    static constexpr size_t kMaxListSize = 64;

    explicit PolarDecoder(const PolarCode& code, size_t list_size = 32, bool adaptive = true,
                          bool skip_hopeless = false);
    ~PolarDecoder() override;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;

    class Stages;
    std::unique_ptr<Stages> stages_;
};

}  // namespace gr::fsofec
