#include "modem/hpe/marker_sync.h"

#include <algorithm>
#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::hpe {
namespace {

// All in standard deviations. Without the limit, a few bright slots could pass for a marker.
constexpr float kBrightest = 3.5F;
constexpr double kAnywhere = 7.5;
constexpr double kWhereExpected = 3.5;
constexpr double kWorthAGuess = 4.5;
constexpr int64_t kMostHeld = 6;
constexpr size_t kMostMissed = 8;
// The level is taken anew after so many markers' lengths, since it fades.
constexpr size_t kMarkersALevel = 4;

}  // namespace

MarkerSync::MarkerSync(const HpeFormat& format, const History<float>& slots, bool may_be_inverted)
    : format_(format),
      slots_(slots),
      may_be_inverted_(may_be_inverted),
      period_(static_cast<int64_t>(format.frame_slots())),
      cursor_(-static_cast<int64_t>(format.marker_slots())) {}

void MarkerSync::standardize(int64_t first, size_t count) {
    const auto symbol = static_cast<int64_t>(format_.symbol_slots());
    const auto copies = static_cast<int64_t>(format_.repeat());
    const auto block = static_cast<int64_t>(kMarkersALevel * format_.marker_slots());
    const int64_t length = std::max(static_cast<int64_t>(count), block);
    values_.assign(length, 0);
    const int64_t low = std::max(first, slots_.begin());
    const int64_t high = std::min(first + length, slots_.end() - (copies - 1) * symbol);
    const int64_t blocks = std::max<int64_t>((high - low) / block, 1);
    for (int64_t i = 0; i < blocks && low < high; ++i) {
        const int64_t start = low + (high - low) * i / blocks;
        const Span<float> own(&values_[start - first],
                              low + (high - low) * (i + 1) / blocks - start);
        for (int64_t copy = 0; copy < copies; ++copy) {
            add_scaled(1, {slots_.at(start + copy * symbol), own.size()}, own.data());
        }
        const auto size = static_cast<float>(own.size());
        const float mean = own[0] + moments_about(own[0], own).sum / size;
        const float variance = moments_about(mean, own).scatter(size) / size;
        const float gain = variance > 1e-10F * mean * mean + 1e-30F ? 1 / std::sqrt(variance) : 0;
        for (float& value : own) value = std::clamp((value - mean) * gain, -kBrightest, kBrightest);
    }
}

const std::vector<float>& MarkerSync::score(int64_t first, size_t count) {
    standardize(first, count + format_.marker_slots());
    const std::vector<uint8_t>& marker = format_.marker();
    const float gain = 1 / std::sqrt(static_cast<float>(marker.size()));
    scores_.assign(count, 0);
    for (size_t i = 0; i < marker.size(); ++i) {
        const size_t lit = i * format_.repeat() * format_.symbol_slots() + marker[i];
        add_scaled(gain, {&values_[lit], count}, scores_.data());
    }
    return scores_;
}

void MarkerSync::release(int64_t count, int64_t offset, bool is_sure, std::deque<Frame>& frames) {
    for (int64_t i = 0; i < count; ++i, cursor_ += period_, --held_) {
        const double own = is_sure ? (inverted_ ? -1 : 1) * score(cursor_ + offset, 1)[0] : 0;
        markers_ += own >= kWhereExpected ? 1 : 0;
        best_ = std::max(best_, own);
        frames.push_back(
            {cursor_ + offset, own, inverted_, is_sure, std::exchange(is_first_, false)});
    }
}

// The marker alone hardly tells which of a symbol's repeats is the first. The data do: the sums of
// the repeats have most power when they are in step.
int64_t MarkerSync::first_copy(int64_t offset) {
    const auto symbol = static_cast<int64_t>(format_.symbol_slots());
    const auto copies = static_cast<int64_t>(format_.repeat());
    if (copies == 1) return offset;
    const int64_t stride = copies * symbol;
    const int64_t end = std::min(cursor_ + offset + held_ * period_, slots_.end());
    int64_t start = cursor_ + offset;
    while (start < slots_.begin()) start += stride;
    std::vector<double> powers(copies);
    for (; start + 2 * stride <= end; start += stride) {
        values_.assign(symbol, 0);
        for (int64_t copy = 0; copy + 1 < 2 * copies; ++copy) {
            add_scaled(1, {slots_.at(start + copy * symbol), values_.size()}, values_.data());
            if (copy + 1 < copies) continue;
            const int64_t shift = copy + 1 - copies;
            powers[shift] += moments_about(values_[0], values_).scatter(static_cast<float>(symbol));
            add_scaled(-1, {slots_.at(start + shift * symbol), values_.size()}, values_.data());
        }
    }
    const int64_t later =
        offset + (std::max_element(powers.begin(), powers.end()) - powers.begin()) * symbol;
    double lead = 0;
    for (int64_t i = 0; i < held_; ++i) {
        lead += score(cursor_ + i * period_ + later, 1)[0];
        lead -= score(cursor_ + i * period_ + later - stride, 1)[0];
    }
    return (lead > 0) != inverted_ ? later : later - stride;
}

bool MarkerSync::acquire(const std::vector<float>& scores, int64_t summed, double least,
                         std::deque<Frame>& frames) {
    const Moments range = moments_about(0, scores);
    const float peak =
        may_be_inverted_ && -range.lowest > range.highest ? range.lowest : range.highest;
    if (summed == 1) best_ = std::max<double>(best_, std::fabs(peak));
    if (!(std::fabs(peak) > least * std::sqrt(summed))) return false;
    inverted_ = peak < 0;
    const int64_t offset =
        first_copy(std::find(scores.begin(), scores.end(), peak) - scores.begin());
    // The stream may start within a frame, after its marker.
    if (cursor_ < 0 && offset > period_ / 4 && is_first_) {
        cursor_ -= period_;
        ++held_;
    }
    release(held_, offset, least >= kAnywhere, frames);
    cursor_ += offset - period_ / 2;
    is_locked_ = true;
    missed_ = 0;
    return true;
}

void MarkerSync::step(std::deque<Frame>& frames) {
    const int64_t newest = cursor_ + held_++ * period_;
    if (is_locked_ && (inverted_ ? -1 : 1) * score(newest + period_ / 2, 1)[0] >= kWhereExpected) {
        release(held_, period_ / 2, true, frames);
        missed_ = 0;
        return;
    }
    if (held_ == 1) sums_.assign(period_, 0);
    add_scaled(1, score(newest, period_), sums_.data());
    if (acquire(scores_, 1, kAnywhere, frames) || acquire(sums_, held_, kAnywhere, frames)) return;
    if (held_ < kMostHeld) return;
    add_scaled(-1, score(cursor_, period_), sums_.data());
    is_locked_ = is_locked_ && ++missed_ <= kMostMissed + format_.delay();
    if (is_locked_) return release(1, period_ / 2, true, frames);
    is_first_ = true;
    cursor_ += period_;
    --held_;
}

void MarkerSync::advance(bool is_last, std::deque<Frame>& frames) {
    const auto margin = static_cast<int64_t>((1 + kMarkersALevel) * format_.marker_slots());
    const auto is_due = [&] {
        const int64_t first = cursor_ + held_ * period_;
        if (!is_last) return first + period_ + margin <= slots_.end();
        return first + (is_locked_ ? period_ / 2 : 0) + margin < slots_.end();
    };
    while (is_due()) step(frames);
    if (!is_last || held_ == 0) return;
    if (is_locked_) return release(held_, period_ / 2, true, frames);
    acquire(sums_, held_, kWorthAGuess, frames);
}

double MarkerSync::perfect_score() const {
    const auto lit = std::min<double>(kBrightest, std::sqrt(format_.symbol_slots() - 1));
    return lit * std::sqrt(format_.marker().size());
}

}  // namespace gr::fsofec::hpe
