#include "fec/polar/stages.h"

#include <algorithm>
#include <functional>

#include "fec/llr.h"
#include "fec/polar/transform.h"

namespace gr::fsofec::polar {

Stages::Stages(const PolarCode& code, std::vector<uint32_t> searched, bool adaptive,
               bool skip_hopeless)
    : code_(code),
      searched_(code.n(), std::move(searched)),
      adaptive_(adaptive && code.crc().width() > 0),
      skip_hopeless_(skip_hopeless),
      successive_(searched_),
      air_order_(air_order(code)),
      llrs_(code.n()),
      air_llrs_(code.n()),
      bits_(code.n()),
      checked_word_(code.positions().size()) {}

void Stages::set_list_size(size_t list_size) {
    if (list_size == list_size_) return;
    list_size_ = list_size;
    successive_first_ = adaptive_ || list_size == 1;
    lists_.clear();
    // Lists shorter than one row of lanes are no quicker, so the ladder starts there.
    if (successive_first_ && list_size > ListDecoder::kMinWidth) {
        lists_.emplace_back(searched_, ListDecoder::kMinWidth);
    }
    if (list_size > 1) lists_.emplace_back(searched_, list_size);
}

Verdict Stages::decode(Span<const float> llrs, Span<uint8_t> word, Span<const uint8_t> known) {
    known_ = known;
    load(llrs);
    if (!known.empty()) cancel_known();
    const Verdict verdict = climb(llrs);
    std::copy_n(checked_word_.begin(), word.size(), word.begin());
    return verdict;
}

void Stages::load(Span<const float> llrs) {
    if (!code_.bit_reversed()) return quantize_llrs(llrs, llrs_.data());
    quantize_llrs(llrs, air_llrs_.data());
    for (size_t i = 0; i < llrs_.size(); ++i) llrs_[i] = air_llrs_[air_order_[i]];
}

// The code is linear, so with the known bits' codeword taken out, every frozen bit is 0 again.
void Stages::cancel_known() {
    std::copy(known_.begin(), known_.end(), bits_.begin());
    transform(bits_);
    std::transform(llrs_.begin(), llrs_.end(), bits_.begin(), llrs_.begin(),
                   [](int16_t llr, uint8_t bit) { return bit != 0 ? -llr : llr; });
}

Verdict Stages::climb(Span<const float> llrs) {
    const size_t unknowns = searched_.positions().size();
    const bool blank = is_blank(llrs, unknowns);
    if (successive_first_ && !blank && try_successive() == Verdict::passed) return Verdict::passed;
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

Verdict Stages::try_successive() {
    successive_.decode(llrs_.data(), bits_.data());
    return extract_word();
}

Verdict Stages::try_list(ListDecoder& list) {
    list.decode(llrs_.data());
    for (size_t rank = 0; rank < list.size(); ++rank) {
        list.codeword(rank, bits_.data());
        const Verdict verdict = extract_word();
        if (verdict != Verdict::failed) return verdict;
    }
    list.codeword(0, bits_.data());
    return extract_word();
}

Verdict Stages::extract_word() {
    const Span<uint8_t> bits(bits_);
    if (!code_.systematic()) transform(bits);
    std::transform(known_.begin(), known_.end(), bits.begin(), bits.begin(), std::bit_xor<>());
    std::transform(code_.positions().begin(), code_.positions().end(), checked_word_.begin(),
                   [bits](uint32_t position) { return bits[position]; });
    return crc_verdict(code_.crc(), checked_word_);
}

}  // namespace gr::fsofec::polar
