#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

/// x = u F^(x)n with frozen bits 0. The word and then its CRC fill `positions` in rising order:
/// in u, or in x if the code is systematic. `bit_reversed` then permutes x as Arikan's encoder
/// does.
///
/// In an inter-frame code, the frozen positions `carriers` repeat what the codeword before had in
/// its unfrozen positions `shared`, both in rising order. A stream's first codeword has 0 there.
class PolarCode {
public:
    static constexpr size_t kMaxLength = 32768;

    PolarCode(size_t n, std::vector<uint32_t> positions, const Crc& crc = {},
              bool systematic = false, bool bit_reversed = false, std::vector<uint32_t> shared = {},
              std::vector<uint32_t> carriers = {});

    size_t n() const { return n_; }
    /// Information bits, the CRC not counted.
    size_t k() const { return positions_.size() - crc_.width(); }
    const std::vector<uint32_t>& positions() const { return positions_; }
    const Crc& crc() const { return crc_; }
    bool systematic() const { return systematic_; }
    bool bit_reversed() const { return bit_reversed_; }
    const std::vector<uint32_t>& shared() const { return shared_; }
    const std::vector<uint32_t>& carriers() const { return carriers_; }

private:
    void check_sharing();

    size_t n_;
    std::vector<uint32_t> positions_;
    Crc crc_;
    bool systematic_;
    bool bit_reversed_;
    std::vector<uint32_t> shared_;
    std::vector<uint32_t> carriers_;
};

/// With an inter-frame code, all the words that it is given are one stream.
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
    std::vector<uint8_t> carried_;
};

/// How often an inter-frame decoder has decoded in each way.
struct InterFrameCounts {
    uint64_t m1 = 0;       ///< The carried bits were known from the word before.
    uint64_t m2 = 0;       ///< They were not.
    uint64_t m3 = 0;       ///< A failed word again, with its shared bits known from the word after.
    uint64_t rescued = 0;  ///< Those of `m3` that passed.
    uint64_t retries = 0;  ///< A failed word again, in case the stream broke or began there.
};

namespace polar {
class Stages;
class Chain;
}  // namespace polar

/// Successive cancellation (SC) for a list size of 1, and else list decoding (SCL).
///
/// SC decides the bits of u in turn, and cannot take a wrong decision back. SCL follows both values
/// of each bit, keeps the `list_size` likeliest paths, and returns the likeliest whose CRC holds.
/// Most codewords do not need that work, so an `adaptive` decoder stops at the first of these
/// stages that passes the CRC: SC in 8 bits, two paths in 8 bits, a list of 8, and the full list.
/// Every path is a further chance for a wrong word to pass, so the two paths are tried only if the
/// CRC has 16 bits or more. An inter-frame code does without them. With no CRC, `adaptive` has no
/// effect. `skip_hopeless` spares the lists for codewords whose LLRs hold too little information;
/// the LLRs must then be true to scale.
///
/// With an inter-frame code, `decode` takes each batch as a stream that may start anywhere.
class PolarDecoder : public Decoder {
public:
    static constexpr size_t kMaxListSize = 64;

    explicit PolarDecoder(const PolarCode& code, size_t list_size = 32, bool adaptive = true,
                          bool skip_hopeless = false);
    ~PolarDecoder() override;

    bool inter_frame() const override { return chain_ != nullptr; }
    /// An inter-frame code's stream in pieces, for one thread. Both append words in order. A
    /// failed word is held back until a later one can help it, by three words at most.
    void push(Span<const float> llrs, std::vector<uint8_t>& words, std::vector<Verdict>& verdicts);
    void finish(std::vector<uint8_t>& words, std::vector<Verdict>& verdicts);
    InterFrameCounts counts() const;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;

    std::unique_ptr<polar::Stages> stages_;
    std::unique_ptr<polar::Chain> chain_;
};

}  // namespace gr::fsofec
