#pragma once

#include "fec/polar/list.h"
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
    /// The last decode's u, unless the code is systematic.
    Span<const uint8_t> source() const { return bits_; }

private:
    void load(Span<const float> llrs);
    void cancel_known();
    Verdict climb(Span<const float> llrs);
    Verdict try_successive();
    Verdict try_list(ListDecoder& list);
    Verdict extract_word();

    PolarCode code_;
    PolarCode searched_;
    bool adaptive_;
    size_t list_size_ = 0;
    bool successive_first_ = false;
    bool skip_hopeless_;
    SuccessiveDecoder successive_;
    std::vector<ListDecoder> lists_;
    std::vector<uint32_t> air_order_;
    AlignedVector<int16_t> llrs_;
    AlignedVector<int16_t> air_llrs_;
    Span<const uint8_t> known_;
    std::vector<uint8_t> bits_;
    std::vector<uint8_t> checked_word_;
};

}  // namespace gr::fsofec::polar
