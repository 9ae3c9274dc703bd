#include "modem/interference/watch.h"

#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::interference {
namespace {

constexpr float kOutlierDeviations = 5.2F;
constexpr float kStronger = 2;
constexpr int kLeastRestWhenStronger = 4;
constexpr float kPeakFading = 0.995F;
constexpr float kWider = 1.06F;
constexpr size_t kLevelStretches = 4;
// So many cells at one end of a block are so much livelier than at the other: not by chance.
constexpr std::array<std::pair<size_t, float>, 2> kBursts{{{32, 2.5F}, {96, 1.8F}}};

// Multiples of the signal's rms.
constexpr float kSteady = 0.45F;
constexpr float kForeignStrength = 1.5F;
constexpr float kForeignStep = 3;
constexpr float kForeignRange = 8;
// For each block. A pattern may last long, and while it does the signal cannot be measured.
constexpr float kFading = 0.97F;
constexpr float kFadingUnseen = 0.999F;
// Interference that has been plain in a few blocks is also removed in fades.
constexpr float kTrusted = 2.5F;
constexpr float kMostTrust = 8;
constexpr float kTrustLost = 1.0F / 16;

using Strengths = std::array<float, kStretches>;

Strengths strengths_of(const Cells& cells) {
    Strengths strengths{};
    for (size_t i = 0; i < kStretches; ++i) {
        const Moments own = moments_about(cells[i * kStretch], {&cells[i * kStretch], kStretch});
        strengths[i] = std::sqrt(std::max(own.scatter(kStretch), 0.0F) / kStretch);
    }
    return strengths;
}

/// How much the cells change throughout, which a spike or a step hardly moves.
float liveliness(Span<const float> cells) {
    std::array<float, kBursts.back().first> bends{};
    for (size_t i = 0; i + 2 < cells.size(); ++i) {
        bends[i] = std::fabs(cells[i] - 2 * cells[i + 1] + cells[i + 2]);
    }
    return quantile({bends.data(), cells.size() - 2}, 0.6);
}

/// The signal starts or ends within the block. Beside the darkness, all its pulses would stand out.
bool has_bursts_edge(const Cells& cells) {
    return std::any_of(kBursts.begin(), kBursts.end(), [&cells](const auto& burst) {
        const float first = liveliness({cells.data(), burst.first});
        const float last = liveliness({&cells[kCells - burst.first], burst.first});
        return std::max(first, last) > burst.second * std::min(first, last);
    });
}

float range_of(const Cells& cells) {
    const Moments moments = moments_about(0, cells);
    return moments.highest - moments.lowest;
}

}  // namespace

Watch::Glance Watch::glance(Span<const float> block) {
    const size_t length = block.size() / kStretches;
    const auto count = static_cast<float>(length);
    const float origin = block[0];
    Strengths means{};
    float within = 0;
    float peak = 0;
    for (size_t i = 0; i < kStretches; ++i) {
        const Moments own = moments_about(origin, block.row(i, length));
        means[i] = own.sum / count;
        within += (own.squares / count - means[i] * means[i]) / kStretches;
        peak = std::max({peak, own.highest - means[i], means[i] - own.lowest});
    }
    const Moments levels = moments_about(0, means);
    const float before = last_variance_ > 0 ? last_mean_ - origin : means[0];
    const float swing = std::max(levels.highest, before) - std::min(levels.lowest, before);
    const bool has_outliers = peak * peak > kOutlierDeviations * kOutlierDeviations * within;
    const bool is_stronger = within > kStronger * std::exchange(last_variance_, within);
    last_mean_ = origin + means.back();

    trust_ = std::max(trust_ - kTrustLost, 0.0F);
    ++since_cleaning_;
    ++since_search_;
    // Fades end all the time, so what is no stronger than the recent signal gets one search only.
    const bool is_new = is_stronger && within > strongest_;
    strongest_ = std::max(within, kPeakFading * strongest_);
    const bool has_rested = since_search_ >= kLeastRestWhenStronger;
    has_searched_ = --until_search_ <= 0 || (is_new && has_rested);
    if (has_searched_) {
        rest_ = is_new ? 1 : std::min(4 * rest_, kLongRest);
        until_search_ = rest_;
        since_search_ = 0;
    }
    // A tone that starts within a block is not steady until the next.
    if (is_stronger && (has_searched_ || has_rested)) until_search_ = 1;
    const bool wanted = has_searched_ || was_useful_ || trust_ >= kTrusted || has_outliers ||
                        swing * swing > within;
    const float last_level =
        std::accumulate(means.end() - kLevelStretches, means.end(), 0.0F) / kLevelStretches;
    return {{origin + levels.sum / kStretches, has_outliers, has_searched_},
            wanted && std::isnormal(within),
            origin + (means[0] + means[1]) / 2,
            origin + last_level};
}

bool Watch::accepts(Span<const float> block, const Cleaner& cleaner) {
    const bool has_tones = !cleaner.tones().empty();
    const bool has_found =
        has_tones || cleaner.removed_baseline() || cleaner.eraser().erased_cells() > 0;
    // Beside a strong tone, a new one shows only in what is left.
    const float variance = dot(cleaner.cells(), cleaner.cells().data());
    if (variance > kStronger * std::exchange(cleaned_variance_, variance) && had_tones_) {
        until_search_ = rest_ = 1;
    }
    // While trust is full, there is nothing to decide.
    const bool is_judged = trust_ < kMostTrust - 1;
    const bool is_plain = is_judged && is_interference(block, cleaner);
    // Taking out a part of the data widens its range, and taking out interference never does.
    const bool harms = is_judged && range_of(cleaner.cells()) > kWider * range_of(cells_);
    if (has_found && is_plain && !harms) trust_ += 1;
    was_useful_ = has_found && !harms && (is_plain || had_tones_ || trust_ >= kTrusted);
    had_tones_ = has_tones && was_useful_;
    if (has_searched_) refused_tones_ = has_tones && !was_useful_;
    return was_useful_;
}

bool Watch::is_step(float jump) const {
    return signal_ > 0 && std::fabs(jump) > (trust_ >= kTrusted ? 1 : kForeignStep) * signal_;
}

bool Watch::is_interference(Span<const float> block, const Cleaner& cleaner) {
    average_groups(block, cells_);
    const Strengths raw = strengths_of(cells_);
    const Strengths cleaned = strengths_of(cleaner.cells());
    signal_ *= std::pow(refused_tones_ ? kFadingUnseen : kFading,
                        static_cast<float>(std::exchange(since_cleaning_, 0)));
    if (cleaner.tones().empty() && has_bursts_edge(cells_)) {
        signal_ = std::max(signal_, std::max(raw.front(), raw.back()));
        return false;
    }
    for (size_t i = 0; i < kStretches; ++i)
        signal_ = std::max(signal_, std::min(raw[i], cleaned[i]));
    return !cleaner.is_pattern() &&
           (*std::min_element(cleaned.begin(), cleaned.end()) > kSteady * signal_ ||
            quantile(raw, 0.5) > kForeignStrength * signal_ ||
            range_of(cells_) > kForeignRange * signal_);
}

}  // namespace gr::fsofec::interference
