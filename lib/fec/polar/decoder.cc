#include <gnuradio/fsofec/fec/polar.h>

#include <algorithm>

#include "fec/llr.h"
#include "fec/polar/list.h"
#include "fec/polar/successive.h"
#include "fec/polar/transform.h"

namespace gr::fsofec {

/// Runs ever stronger decoders on a codeword until its CRC holds.
class PolarDecoder::Stages {
public:
    Stages(const PolarCode& code, size_t list_size, bool adaptive, bool skip_hopeless)
        : code_(code),
          adaptive_(adaptive && code.crc().width() > 0),
          skip_hopeless_(skip_hopeless),
          successive_(code),
          air_order_(polar::air_order(code)),
          llrs_(code.n()),
          air_llrs_(code.n()),
          bits_(code.n()),
          checked_word_(code.positions().size()) {
        set_list_size(list_size);
    }

    void set_list_size(size_t list_size) {
        if (list_size == list_size_) return;
        list_size_ = list_size;
        successive_first_ = adaptive_ || list_size == 1;
        lists_.clear();
        // Lists shorter than one row of lanes are no quicker, so the ladder starts there.
        if (successive_first_ && list_size > polar::ListDecoder::kMinWidth) {
            lists_.emplace_back(code_, polar::ListDecoder::kMinWidth);
        }
        if (list_size > 1) lists_.emplace_back(code_, list_size);
    }

    Verdict decode(Span<const float> llrs, Span<uint8_t> word) {
        load(llrs);
        const Verdict verdict = climb(llrs);
        std::copy_n(checked_word_.begin(), word.size(), word.begin());
        return verdict;
    }

private:
    void load(Span<const float> llrs) {
        if (!code_.bit_reversed()) return quantize_llrs(llrs, llrs_.data());
        quantize_llrs(llrs, air_llrs_.data());
        for (size_t i = 0; i < llrs_.size(); ++i) llrs_[i] = air_llrs_[air_order_[i]];
    }

    Verdict climb(Span<const float> llrs) {
        const size_t unknowns = checked_word_.size();
        const bool blank = is_blank(llrs, unknowns);
        if (successive_first_ && !blank && try_successive() == Verdict::passed) {
            return Verdict::passed;
        }
        if (blank || (skip_hopeless_ && is_hopeless(llrs, unknowns))) {
            if (blank || !successive_first_) try_successive();
            return Verdict::erased;
        }
        Verdict verdict = code_.crc().width() > 0 ? Verdict::failed : Verdict::unchecked;
        for (auto& list : lists_) {
            verdict = try_list(list);
            if (verdict != Verdict::failed) break;
        }
        return verdict;
    }

    Verdict try_successive() {
        successive_.decode(llrs_.data(), bits_.data());
        return extract_word();
    }

    Verdict try_list(polar::ListDecoder& list) {
        list.decode(llrs_.data());
        for (size_t rank = 0; rank < list.size(); ++rank) {
            list.codeword(rank, bits_.data());
            const Verdict verdict = extract_word();
            if (verdict != Verdict::failed) return verdict;
        }
        list.codeword(0, bits_.data());
        return extract_word();
    }

    Verdict extract_word() {
        const Span<uint8_t> bits(bits_);
        if (!code_.systematic()) polar::transform(bits);
        std::transform(code_.positions().begin(), code_.positions().end(), checked_word_.begin(),
                       [bits](uint32_t position) { return bits[position]; });
        return crc_verdict(code_.crc(), checked_word_);
    }

    PolarCode code_;
    bool adaptive_;
    size_t list_size_ = 0;
    bool successive_first_ = false;
    bool skip_hopeless_;
    polar::SuccessiveDecoder successive_;
    std::vector<polar::ListDecoder> lists_;
    std::vector<uint32_t> air_order_;
    AlignedVector<int16_t> llrs_;
    AlignedVector<int16_t> air_llrs_;
    std::vector<uint8_t> bits_;
    std::vector<uint8_t> checked_word_;
};

PolarDecoder::PolarDecoder(const PolarCode& code, size_t list_size, bool adaptive,
                           bool skip_hopeless)
    : Decoder(code.n(), code.k(), kMaxListSize) {
    set_effort(list_size);
    stages_ = std::make_unique<Stages>(code, list_size, adaptive, skip_hopeless);
}

PolarDecoder::~PolarDecoder() = default;

void PolarDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                Span<Verdict> verdicts) {
    stages_->set_list_size(effort());
    for (size_t i = 0; i < verdicts.size(); ++i) {
        verdicts[i] = stages_->decode(llrs.row(i, n()), words.row(i, k()));
    }
}

}  // namespace gr::fsofec
