#pragma once

#include "fec/polar/batch.h"
#include "fec/polar/list.h"
#include "fec/polar/pairs.h"
#include "fec/polar/successive.h"

namespace gr::fsofec::polar {

/// Runs ever stronger decoders on a codeword until its CRC holds.
class Stages {
public:
    /// It decides the positions `searched`, and reads the word from the code's own.
    Stages(const PolarCode& code, std::vector<uint32_t> searched, bool adaptive,
           bool skip_hopeless);

    void set_list_size(size_t list_size);
    /// `known` is u with 0 in the searched positions; empty stands for all 0.
    Verdict decode(Span<const float> llrs, Span<uint8_t> word, Span<const uint8_t> known = {});
    /// The same for each codeword, with SC and then two paths on many at once. `searched` must be
    /// the code's own.
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts);
    /// The last decode's u, unless the code is systematic.
    Span<const uint8_t> source() const { return bits_; }

private:
    bool is_beyond_help(Span<const float> llrs) const;
    /// In natural order, with the known bits taken out.
    template <class Fixed>
    const Fixed* load(Span<const float> llrs, AlignedVector<Fixed>& buffer);
    Verdict try_successive(Span<const float> llrs);
    /// SC on the first codewords. Returns how many.
    size_t try_successive(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts);
    /// Gives these codewords two paths, and then the lists.
    void retry(std::vector<size_t>& failed, Span<const float> llrs, Span<uint8_t> words,
               Span<Verdict> verdicts);
    Verdict try_lists(Span<const float> llrs, Verdict so_far);
    Verdict try_list(ListDecoder& list, const int16_t* llrs);
    Verdict extract_word();

    PolarCode code_;
    PolarCode searched_;
    bool adaptive_;
    size_t list_size_ = 0;
    bool successive_first_ = false;
    bool skip_hopeless_;
    SuccessiveDecoder successive_;
    std::unique_ptr<BatchDecoder> batch_;
    std::unique_ptr<PairDecoder> pairs_;
    std::vector<ListDecoder> lists_;
    std::vector<uint32_t> air_order_;
    AlignedVector<int16_t> llrs_;
    AlignedVector<int8_t> coarse_llrs_;
    Span<const uint8_t> known_;
    std::vector<uint8_t> bits_;
    std::vector<uint8_t> checked_word_;
    uint32_t empty_syndrome_;
    // What each bit of u, and of x, toggles in the CRC's syndrome.
    std::vector<uint32_t> source_columns_, codeword_columns_;
};

}  // namespace gr::fsofec::polar
