#include "modem/interference/spikes.h"

#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"
#include "modem/interference/kernels.h"

namespace gr::fsofec::interference {
namespace {

constexpr size_t kLongestSpike = 96;
constexpr size_t kLongestEdge = 48;
// Every so many cells are enough for a quantile.
constexpr size_t kThinning = 8;
constexpr float kRareDeviations = 5;
constexpr float kFrequentDeviations = 2.8F;
constexpr uint64_t kFrequent = 2;
constexpr float kSampleDeviations = 6;

float median_of_three(float a, float b, float c) {
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

float median_of_five(const float* x) {
    return median_of_three(x[4], std::max(std::min(x[0], x[1]), std::min(x[2], x[3])),
                           std::min(std::max(x[0], x[1]), std::max(x[2], x[3])));
}

}  // namespace

void SpikeEraser::measure(const Cells& cells, float deviations) {
    std::array<float, kGroups> means{};
    average_groups(cells, means);
    for (size_t group = 2; group + 2 < kGroups; ++group)
        levels_[group] = median_of_five(&means[group - 2]);
    levels_[0] = levels_[1] = levels_[2];
    levels_[kGroups - 1] = levels_[kGroups - 2] = levels_[kGroups - 3];
    std::array<float, kCells / kThinning> distances{};
    for (size_t group = 0; group < kGroups; ++group) {
        const float before = levels_[group > 0 ? group - 1 : 0];
        const float after = levels_[std::min(group + 1, kGroups - 1)];
        lows_[group] = std::min(levels_[group], std::min(before, after));
        highs_[group] = std::max(levels_[group], std::max(before, after));
        distances[group] = std::fabs(cells[group * kGroup + group % kGroup] - levels_[group]);
    }
    // These quantiles lie about a deviation apart, in Gaussian noise and in that around two levels.
    usual_ = quantile(distances, 0.5);
    limit_ = std::max(usual_ + deviations * (quantile(distances, 0.85) - usual_), 2.5F * usual_);
    float products = 0;
    float squares = 0;
    for (size_t group = 0; group < kGroups; ++group) {
        const float first = cells[group * kGroup] - levels_[group];
        const float second = cells[group * kGroup + 1] - levels_[group];
        if (std::max(std::fabs(first), std::fabs(second)) > limit_) continue;
        products += 2 * first * second;
        squares += first * first + second * second;
    }
    correlation_ = squares > 0 ? std::clamp(products / squares, -0.95F, 0.95F) : 0;
}

float SpikeEraser::excess(const Cells& cells, size_t cell) const {
    return cells[cell] -
           std::min(std::max(cells[cell], lows_[cell / kGroup]), highs_[cell / kGroup]);
}

/// The tail sinks into the signal long before it is harmless, so its decay is carried on.
size_t SpikeEraser::end_of_spike(const Cells& cells, size_t first, float& peak) const {
    const float sign = excess(cells, first) > 0 ? 1 : -1;
    float area = 0;
    size_t end = first;
    for (peak = 0; end < kCells && sign * excess(cells, end) > 1.5F * usual_; ++end) {
        area += sign * excess(cells, end);
        peak = std::max(peak, sign * excess(cells, end));
    }
    const float decay = std::max(area / peak - 0.5F, 0.0F) * std::log(peak / (0.7F * usual_));
    const auto decayed =
        static_cast<size_t>(std::min(decay, 2.0F * static_cast<float>(end - first)));
    return std::min(std::max(end, first + decayed + 1), kCells);
}

void SpikeEraser::erase_spikes(Span<float> samples, Cells& cells, bool single_samples) {
    spikes_ = {};
    erased_ = 0;
    measure(cells, kRareDeviations);
    const float peaks = erase_outliers(samples, cells, true);
    // Where spikes are frequent and barely stand out, a lower one is likelier a spike than noise.
    if (spikes_.count >= kFrequent && peaks < 2.2F * limit_ * static_cast<float>(spikes_.count)) {
        measure(cells, kFrequentDeviations);
        erase_outliers(samples, cells, true);
    }
    if (single_samples && samples.size() > kCells) erase_single_samples(samples, cells);
}

void SpikeEraser::erase_leftovers(Span<float> samples, Cells& cells) {
    for (auto* each : {&levels_, &lows_, &highs_}) each->fill(0);
    // If there are very many, the signal's range is not what it seemed.
    const auto beyond = std::count_if(cells.begin(), cells.end(),
                                      [this](float cell) { return std::fabs(cell) > limit_; });
    if (beyond > 0 && beyond < static_cast<ptrdiff_t>(kCells / 8))
        erase_outliers(samples, cells, false);
}

float SpikeEraser::erase_outliers(Span<float> samples, Cells& cells, bool are_spikes) {
    if (!std::isnormal(usual_)) return 0;
    const size_t length = samples.size() / kCells;
    float peaks = 0;
    distances_outside(cells, lows_.data(), highs_.data(), excesses_.data());
    for (size_t cell = 0; (cell = first_above(excesses_, cell, limit_)) < kCells; ++cell) {
        float peak = 0;
        const size_t end = end_of_spike(cells, cell, peak);
        // It may have begun in the last samples of the cell before.
        const bool early =
            cell > 0 &&
            std::copysign(1.0F, excess(cells, cell)) * excess(cells, cell - 1) > 2 * usual_;
        const size_t first = cell - (early ? 1 : 0);
        cell = end - 1;
        if (are_spikes) {
            if (end - first > kLongestSpike) continue;
            const Moments own = moments_about(
                levels_[first / kGroup], samples.subspan(first * length, (end - first) * length));
            count(std::max(own.highest, -own.lowest));
            peaks += peak;
        }
        erase(samples, cells, first, end);
    }
    return peaks;
}

void SpikeEraser::erase_single_samples(Span<float> samples, Cells& cells) {
    const size_t length = samples.size() / kCells;
    std::array<Moments, kStretches> moments{};
    std::array<float, kStretches> variances{};
    for (size_t i = 0; i < kStretches; ++i) {
        const Span<float> own = samples.row(i, kStretch * length);
        moments[i] = moments_about(levels_[(i * kStretch + kStretch / 2) / kGroup], own);
        variances[i] = moments[i].squares / static_cast<float>(own.size());
    }
    const float limit = kSampleDeviations * std::sqrt(quantile(variances, 0.5));
    for (size_t i = 0; i < kStretches; ++i) {
        if (std::max(moments[i].highest, -moments[i].lowest) <= limit) continue;
        for (size_t cell = i * kStretch; cell < (i + 1) * kStretch; ++cell) {
            const auto [low, high] =
                std::minmax_element(&samples[cell * length], &samples[cell * length] + length);
            const float height =
                std::max(*high - highs_[cell / kGroup], lows_[cell / kGroup] - *low);
            if (height <= limit) continue;
            count(height);
            erase(samples, cells, cell, cell + 1);
        }
    }
}

void SpikeEraser::erase_edge(Span<float> samples, Cells& cells, size_t cell, float sign) {
    levels_.fill(0);
    const auto lingers = [&](size_t near, size_t far, float towards) {
        return towards * cells[near] > 1.5F * usual_ &&
               towards * (cells[near] + cells[far]) > 3 * usual_;
    };
    size_t first = cell;
    size_t end = cell + 1;
    while (first >= 2 && cell - first < kLongestEdge && lingers(first - 1, first - 2, sign))
        --first;
    while (end + 1 < kCells && end - cell < kLongestEdge && lingers(end, end + 1, -sign)) ++end;
    // A slow edge goes on a little below what can be seen.
    erase(samples, cells, first - std::min(first, (cell - first) / 2),
          std::min(kCells, end + (end - cell) / 2));
}

/// Behind a slow detector, neighbours are alike, and a gap at the mean would be a glitch.
void SpikeEraser::erase(Span<float> samples, Cells& cells, size_t first, size_t end) {
    const auto neighbour = [&](size_t cell) {
        if (cell >= kCells) return 0.0F;
        const float distance = cells[cell] - levels_[cell / kGroup];
        return std::fabs(distance) < limit_ ? distance : 0;
    };
    float from_before = neighbour(first - 1);
    float from_after = neighbour(end);
    float across = correlation_;
    for (size_t cell = first; cell < end; ++cell) {
        cells[cell] = from_before *= correlation_;
        across *= correlation_;
    }
    const size_t length = samples.size() / kCells;
    for (size_t cell = end; cell-- > first;) {
        from_after *= correlation_;
        cells[cell] = levels_[cell / kGroup] + (cells[cell] + from_after) / (1 + std::fabs(across));
        std::fill_n(&samples[cell * length], length, cells[cell]);
    }
    erased_ += end - first;
}

void SpikeEraser::count(float height) {
    spikes_.height += (height - spikes_.height) / static_cast<double>(++spikes_.count);
}

}  // namespace gr::fsofec::interference
