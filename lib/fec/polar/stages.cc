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
      llrs_(2 * code.n()),
      coarse_llrs_(2 * code.n()),
      bits_(code.n()),
      checked_word_(code.positions().size()),
      empty_syndrome_(code.crc().compute(std::vector<uint8_t>(code.k()))),
      source_columns_(code.n()) {
    const auto columns = code.crc().syndrome_columns(code.positions().size());
    for (size_t i = 0; i < columns.size(); ++i) source_columns_[code.positions()[i]] = columns[i];
    codeword_columns_ = source_columns_;
    // The transpose of the transform.
    for (size_t half = 1; !code.systematic() && half < code.n(); half *= 2) {
        for (size_t i = 0; i < code.n(); ++i) {
            if ((i & half) != 0) codeword_columns_[i] ^= codeword_columns_[i - half];
        }
    }
}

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
    Verdict verdict = Verdict::erased;
    if (successive_first_) {
        verdict = try_successive(llrs);
        if (verdict != Verdict::passed) {
            verdict = is_beyond_help(llrs) ? Verdict::erased : try_lists(llrs, verdict);
        }
    } else if (is_beyond_help(llrs)) {
        try_successive(llrs);  // An erased word still gets a best guess.
    } else {
        verdict = try_lists(llrs, Verdict::failed);
    }
    std::copy_n(checked_word_.begin(), word.size(), word.begin());
    return verdict;
}

void Stages::decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) {
    const size_t n = code_.n();
    const size_t k = code_.k();
    if (!successive_first_) {
        for (size_t i = 0; i < verdicts.size(); ++i) {
            verdicts[i] = decode(llrs.row(i, n), words.row(i, k));
        }
        return;
    }
    known_ = {};
    std::vector<size_t> failed;
    for (size_t done = 0; done < verdicts.size();) {
        const size_t left = verdicts.size() - done;
        const size_t end =
            done + try_successive(llrs.subspan(done * n, left * n),
                                  words.subspan(done * k, left * k), verdicts.subspan(done, left));
        for (; done < end; ++done) {
            if (verdicts[done] == Verdict::passed || (lists_.empty() && !skip_hopeless_)) continue;
            // What SC did not erase is not blank.
            const bool is_in_doubt = skip_hopeless_ || verdicts[done] == Verdict::erased;
            if (is_in_doubt && is_beyond_help(llrs.row(done, n))) {
                verdicts[done] = Verdict::erased;
            } else if (!lists_.empty()) {
                failed.push_back(done);
            }
            if (failed.size() == PairDecoder::lanes()) retry(failed, llrs, words, verdicts);
        }
    }
    if (!failed.empty()) retry(failed, llrs, words, verdicts);
}

size_t Stages::try_successive(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) {
    // With fewer codewords than this, most lanes would idle for no gain.
    constexpr size_t kFewestAtOnce = 6;
    if (verdicts.size() >= kFewestAtOnce) {
        if (!batch_) batch_ = std::make_unique<BatchDecoder>(code_);
        if (batch_->lanes() > 0) return batch_->decode(llrs, words, verdicts);
    }
    verdicts[0] = try_successive(llrs.row(0, code_.n()));
    std::copy_n(checked_word_.begin(), code_.k(), words.begin());
    return 1;
}

void Stages::retry(std::vector<size_t>& failed, Span<const float> llrs, Span<uint8_t> words,
                   Span<Verdict> verdicts) {
    // Each further path is a further chance for a wrong word to pass, which a short CRC would show.
    constexpr size_t kShortestCrc = 16;
    const size_t paths = code_.crc().width() >= kShortestCrc ? 2 : 0;
    if (paths > 0) {
        if (!pairs_) pairs_ = std::make_unique<PairDecoder>(code_);
        for (size_t lane = 0; lane < failed.size(); ++lane) {
            pairs_->load(lane, load(llrs.row(failed[lane], code_.n()), coarse_llrs_));
        }
        pairs_->decode();
    }
    for (size_t lane = 0; lane < failed.size(); ++lane) {
        const size_t i = failed[lane];
        // A codeword that is blank in 8 bits would pass as all zeros.
        for (size_t rank = 0; rank < paths && verdicts[i] == Verdict::failed; ++rank) {
            pairs_->codeword(lane, rank, bits_.data());
            verdicts[i] = extract_word();
        }
        if (verdicts[i] != Verdict::passed)
            verdicts[i] = try_lists(llrs.row(i, code_.n()), verdicts[i]);
        std::copy_n(checked_word_.begin(), code_.k(), words.row(i, code_.k()).begin());
    }
    failed.clear();
}

bool Stages::is_beyond_help(Span<const float> llrs) const {
    const size_t unknowns = searched_.positions().size();
    return is_blank(llrs, unknowns) || (skip_hopeless_ && is_hopeless(llrs, unknowns));
}

template <class Fixed>
const Fixed* Stages::load(Span<const float> llrs, AlignedVector<Fixed>& buffer) {
    Fixed* natural = buffer.data();
    Fixed* on_air = code_.bit_reversed() ? natural + llrs.size() : natural;
    quantize_llrs(llrs, on_air);
    const uint32_t* order = air_order_.data();
    if (on_air != natural) {
        const size_t n = llrs.size();
#pragma GCC unroll 8
        for (size_t i = 0; i < n; ++i) natural[i] = on_air[order[i]];
    }
    if (known_.empty()) return natural;
    // The code is linear, so with the known bits' codeword taken out, every frozen bit is 0 again.
    std::copy(known_.begin(), known_.end(), bits_.begin());
    transform(bits_);
    std::transform(bits_.begin(), bits_.end(), natural, natural,
                   [](uint8_t bit, Fixed llr) { return (llr ^ -bit) + bit; });
    return natural;
}

Verdict Stages::try_successive(Span<const float> llrs) {
    const int8_t* coarse = load(llrs, coarse_llrs_);
    successive_.decode(coarse, bits_.data());
    const Verdict verdict = extract_word();
    uint32_t telling = 0;
    for (size_t i = 0; i < llrs.size(); ++i) telling += coarse[i] != 0 ? 1 : 0;
    return telling < searched_.positions().size() ? Verdict::erased : verdict;
}

Verdict Stages::try_lists(Span<const float> llrs, Verdict so_far) {
    const int16_t* fine = lists_.empty() ? nullptr : load(llrs, llrs_);
    for (auto& list : lists_) {
        so_far = try_list(list, fine);
        if (so_far != Verdict::failed) break;
    }
    return so_far;
}

Verdict Stages::try_list(ListDecoder& list, const int16_t* llrs) {
    list.decode(llrs);
    list.codeword(0, bits_.data());
    const Verdict verdict = extract_word();
    if (verdict != Verdict::failed) return verdict;
    // The CRC is linear in x, so all the other paths are checked at once.
    uint32_t syndrome = empty_syndrome_;
    for (size_t i = 0; i < known_.size(); ++i) syndrome ^= known_[i] * source_columns_[i];
    const uint64_t passing = list.matching_ranks(codeword_columns_, syndrome);
    if (passing == 0) return verdict;
    list.codeword(__builtin_ctzll(passing), bits_.data());
    return extract_word();
}

Verdict Stages::extract_word() {
    const Span<uint8_t> bits(bits_);
    if (!code_.systematic()) transform(bits);
    std::transform(known_.begin(), known_.end(), bits.begin(), bits.begin(), std::bit_xor<>());
    const Span<const uint32_t> positions(code_.positions());
    uint8_t* word = checked_word_.data();
#pragma GCC unroll 8
    for (size_t i = 0; i < positions.size(); ++i) word[i] = bits[positions[i]];
    return crc_verdict(code_.crc(), checked_word_);
}

}  // namespace gr::fsofec::polar
