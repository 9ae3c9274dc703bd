#include "fec/polar/chain.h"

#include <algorithm>
#include <iterator>

namespace gr::fsofec::polar {
namespace {

std::vector<uint32_t> unknown_positions(const PolarCode& code, bool carried_known,
                                        bool shared_known) {
    std::vector<uint32_t> positions = carried_known ? std::vector<uint32_t>() : code.carriers();
    std::set_difference(code.positions().begin(), code.positions().end(), code.shared().begin(),
                        shared_known ? code.shared().end() : code.shared().begin(),
                        std::back_inserter(positions));
    return positions;
}

}  // namespace

Chain::Chain(const PolarCode& code, bool adaptive, bool skip_hopeless)
    : code_(code),
      held_(kMaxHeld),
      from_previous_(code.shared().size()),
      from_next_(code.shared().size()),
      zeros_(code.shared().size()),
      known_(code.n()),
      word_(code.k()),
      other_word_(code.k()) {
    for (const bool carried_known : {false, true}) {
        for (const bool shared_known : {false, true}) {
            stages_.emplace_back(code, unknown_positions(code, carried_known, shared_known),
                                 adaptive, skip_hopeless);
        }
    }
}

void Chain::set_list_size(size_t list_size) {
    for (Stages& stages : stages_) stages.set_list_size(list_size);
}

void Chain::push(Span<const float> llrs, Bits& words, std::vector<Verdict>& verdicts) {
    ++(previous_passed_ ? counts_.m1 : counts_.m2);
    const Verdict verdict =
        attempt(llrs, previous_passed_ ? &from_previous_ : nullptr, nullptr, word_);
    if (verdict == Verdict::passed || passes_as_a_start(llrs)) {
        previous_passed_ = true;
        read(code_.shared(), from_previous_);
        rescue();
        release(held_count_, words, verdicts);
        words.insert(words.end(), word_.begin(), word_.end());
        verdicts.push_back(Verdict::passed);
        return;
    }
    if (held_count_ == kMaxHeld) release(1, words, verdicts);
    Failure& failure = held_[held_count_++];
    failure.llrs.assign(llrs.begin(), llrs.end());
    failure.word = word_;
    failure.verdict = verdict;
    failure.carried_known = std::exchange(previous_passed_, false);
    failure.carried = from_previous_;
}

void Chain::finish(Bits& words, std::vector<Verdict>& verdicts) {
    release(held_count_, words, verdicts);
    previous_passed_ = false;
}

Verdict Chain::attempt(Span<const float> llrs, const Bits* carried, const Bits* shared,
                       Bits& word) {
    for (size_t i = 0; i < zeros_.size(); ++i) {
        known_[code_.carriers()[i]] = carried != nullptr ? (*carried)[i] : 0;
        known_[code_.shared()[i]] = shared != nullptr ? (*shared)[i] : 0;
    }
    Stages& stages = stages_[(carried != nullptr ? 2 : 0) + (shared != nullptr ? 1 : 0)];
    last_ = &stages;
    return stages.decode(llrs, word, known_);
}

void Chain::read(const std::vector<uint32_t>& positions, Bits& bits) const {
    std::transform(positions.begin(), positions.end(), bits.begin(),
                   [source = last_->source()](uint32_t position) { return source[position]; });
}

// Nothing marks where a transmission begins, a generator loops or samples were lost.
bool Chain::passes_as_a_start(Span<const float> llrs) {
    const auto passes = [&](const Bits* carried) {
        ++counts_.retries;
        return attempt(llrs, carried, nullptr, other_word_) == Verdict::passed;
    };
    if (!passes(&zeros_) && !(previous_passed_ && passes(nullptr))) return false;
    word_.swap(other_word_);
    return true;
}

// Each word that passes knows the shared bits of the one before it.
void Chain::rescue() {
    for (size_t i = held_count_; i-- > 0;) {
        Failure& failure = held_[i];
        read(code_.carriers(), from_next_);
        ++counts_.m3;
        failure.verdict = attempt(failure.llrs, failure.carried_known ? &failure.carried : nullptr,
                                  &from_next_, failure.word);
        if (failure.verdict != Verdict::passed) return;
        ++counts_.rescued;
    }
}

void Chain::release(size_t count, Bits& words, std::vector<Verdict>& verdicts) {
    for (size_t i = 0; i < count; ++i) {
        words.insert(words.end(), held_[i].word.begin(), held_[i].word.end());
        verdicts.push_back(held_[i].verdict);
    }
    std::rotate(held_.begin(), held_.begin() + static_cast<ptrdiff_t>(count), held_.end());
    held_count_ -= count;
}

}  // namespace gr::fsofec::polar
