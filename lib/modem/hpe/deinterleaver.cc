#include "modem/hpe/deinterleaver.h"

#include <cmath>

namespace gr::fsofec::hpe {
namespace {

constexpr float kStepsANat = 12;
// Cut codewords all come at once, the fullest first. This bounds their memory.
constexpr size_t kMostCutLlrs = size_t{1} << 26U;

}  // namespace

Deinterleaver::Deinterleaver(const HpeFormat& format)
    : format_(format),
      delays_(format, format.order(), true),
      shortfalls_(format.symbols() * format.order()) {}

void Deinterleaver::push(Span<const float> llrs, const FrameInfo& info, const HpeLevels& levels) {
    const size_t order = format_.order();
    for (size_t start = 0; start < llrs.size(); start += order) {
        const float* own = &llrs[start];
        uint8_t* shortfalls = &shortfalls_[start];
        float most = own[0];
        for (size_t i = 1; i < order; ++i) most = std::max(most, own[i]);
        for (size_t i = 0; i < order; ++i) {
            shortfalls[i] =
                static_cast<uint8_t>(std::min(255.0F, (most - own[i]) * kStepsANat + 0.5F));
        }
    }
    step({0, info, levels});
}

void Deinterleaver::close() {
    if (span_.empty()) return;
    const size_t most = llrs_->size() + kMostCutLlrs;
    for (size_t i = 0; i < format_.delay() && llrs_->size() < most; ++i) {
        std::fill(shortfalls_.begin(), shortfalls_.end(), 0);
        HpeCodeword missing = span_.back();
        missing.info.position += static_cast<int64_t>(format_.frame_slots());
        missing.info.found = missing.info.whole = false;
        step(missing);
    }
    span_.clear();
    delays_ = RowDelays(format_, format_.order(), true);
}

bool Deinterleaver::is_worth_decoding(bool is_whole) const {
    const size_t order = format_.order();
    double telling = 0;
    double zeros = 0;
    double lasts = 0;
    for (size_t start = 0; start < shortfalls_.size(); start += order) {
        const uint8_t* own = &shortfalls_[start];
        if (!is_whole) telling += *std::max_element(own, own + order) > 0 ? 1 : 0;
        zeros += own[0] < own[order - 1] ? 1 : 0;
        lasts += own[0] > own[order - 1] ? 1 : 0;
    }
    const auto symbols = static_cast<double>(format_.symbols());
    const bool is_filling = zeros > 2 * lasts + symbols / 4;
    return !is_filling && (is_whole || 3 * telling > symbols);
}

void Deinterleaver::step(const HpeCodeword& frame) {
    delays_.exchange(shortfalls_);
    const size_t delay = format_.delay();
    if (span_.size() > delay) span_.pop_front();
    span_.push_back(frame);
    HpeCodeword word = span_.front();
    const size_t unseen = delay + 1 - span_.size();
    word.info.position -= static_cast<int64_t>(unseen * format_.frame_slots());
    word.info.found = unseen == 0 && word.info.found && frame.info.found;
    word.info.whole = unseen == 0 && word.info.whole && frame.info.whole;
    if (!is_worth_decoding(word.info.whole)) return;
    word.first_llr = llrs_->size();
    llrs_->resize(word.first_llr + shortfalls_.size());
    std::transform(
        shortfalls_.begin(), shortfalls_.end(), &(*llrs_)[word.first_llr],
        [](uint8_t shortfall) { return static_cast<float>(shortfall) * (-1 / kStepsANat); });
    words_->push_back(std::move(word));
}

}  // namespace gr::fsofec::hpe
