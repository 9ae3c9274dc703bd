#include "modem/interference/baseline.h"

#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"
#include "modem/interference/kernels.h"

namespace gr::fsofec::interference {
namespace {

// A jump is the mean of so many cells less that of as many before.
constexpr std::array<size_t, 3> kScales{4, 12, 36};
// 5.5 deviations of a Gaussian, in medians of its magnitude.
constexpr float kStepMedians = 8.2F;
constexpr float kStepSwings = 4;
constexpr size_t kBeside = 32;
constexpr size_t kThinning = 16;
// With a term for so many cells, the fit follows up to 1.5 cycles a block.
constexpr size_t kCellsPerTerm = 240;

/// A run of equal bits moves the mean too, but stays within the range of the bits beside it.
bool is_run(const Cells& cells, const Baseline::Step& step, size_t scale, size_t last_step) {
    const size_t reach = std::clamp(step.cell - std::min(step.cell, last_step + scale),
                                    scale + kBeside, 5 * kBeside);
    const size_t edge = step.cell;
    const bool looks_back = edge >= reach;
    const size_t count = std::min(scale, looks_back ? kCells - edge : edge + 1);
    const Moments beside = moments_about(0, {&cells[looks_back ? edge - reach : edge + 1], reach});
    const Moments own = moments_about(0, {&cells[looks_back ? edge : edge + 1 - count], count});
    const float margin = std::fabs(step.height) / 3;
    return own.lowest > beside.lowest - margin && own.highest < beside.highest + margin;
}

}  // namespace

double Baseline::mean(size_t first, size_t end) const {
    return (sums_[end] - sums_[first]) / static_cast<double>(end - first);
}

void Baseline::find_steps(const Cells& cells) {
    double sum = 0;
    // Four at a time, so that each addition need not wait for the last.
    for (size_t i = 0; i < kCells; i += 4) {
        const float two = cells[i] + cells[i + 1];
        sums_[i + 1] = sum + cells[i];
        sums_[i + 2] = sum + two;
        sums_[i + 3] = sum + (two + cells[i + 2]);
        sums_[i + 4] = sum += two + (cells[i + 2] + cells[i + 3]);
    }
    // 2-PPM has almost no jumps, but those it has are up to twice the swing.
    std::array<float, kCells / kThinning> changes{};
    for (size_t i = 0; i < changes.size(); ++i) {
        const size_t cell = i * kThinning + i % 2;
        changes[i] = std::fabs(cells[cell + 1] - cells[cell]);
    }
    const float least_jump = kStepSwings * quantile(changes, 0.85);
    steps_.clear();
    for (const size_t scale : kScales) find_at_scale(cells, scale, least_jump);
}

void Baseline::find_at_scale(const Cells& cells, size_t scale, float least_jump) {
    second_differences(sums_.data(), scale, {&jumps_[scale], kCells - 2 * scale});
    // Near an end, one side is short and so noisier.
    for (size_t i = 1; i < scale; ++i) {
        const auto own = static_cast<double>(i);
        const double weight =
            static_cast<double>(scale) * std::sqrt(2 * own / (own + static_cast<double>(scale)));
        jumps_[i] = static_cast<float>(weight * std::fabs(mean(i, i + scale) - mean(0, i)));
        const size_t j = kCells - i;
        jumps_[j] = static_cast<float>(weight * std::fabs(mean(j, kCells) - mean(j - scale, j)));
    }
    jumps_[kCells - scale] = jumps_[kCells - scale - 1];
    std::array<float, kCells / kThinning> some{};
    for (size_t i = 0; i < some.size(); ++i) some[i] = jumps_[i * kThinning + 1];
    const float limit = std::max(kStepMedians * quantile(some, 0.5), least_jump);
    if (!std::isnormal(limit)) return;
    for (size_t i = 1; (i = first_above(jumps_, i, limit)) < kCells; ++i) {
        const float* peak =
            std::max_element(&jumps_[i], jumps_.data() + std::min(i + scale + 1, kCells));
        const auto near = static_cast<size_t>(peak - jumps_.data());
        i = near + scale;
        const auto later = std::find_if(steps_.begin(), steps_.end(), [&](const Step& step) {
            return step.cell + scale + 1 >= near;
        });
        if (later != steps_.end() && later->cell <= near + scale + 1) continue;
        // What shows at the shortest scale is higher than any pulse.
        const Step step = locate(near, scale);
        const size_t last_step = later == steps_.begin() ? 0 : (later - 1)->cell;
        if (scale == kScales[0] || !is_run(cells, step, scale, last_step))
            steps_.insert(later, step);
    }
}

/// The cell in which the signal crosses the level halfway up the step.
Baseline::Step Baseline::locate(size_t near, size_t scale) const {
    const size_t first = near - std::min(near, scale);
    const size_t end = std::min(near + scale, kCells);
    const double before = mean(first, near);
    const double after = mean(near, end);
    const double own = near > 0 ? mean(near - 1, near) : before;
    const bool earlier = std::fabs(own - before) > std::fabs(mean(near, near + 1) - after);
    return {near - (earlier ? 1 : 0), static_cast<float>(after - before)};
}

double Baseline::swing(const Cells& cells) const {
    constexpr size_t kLength = 2 * kStretch;
    const double level = mean(0, kCells);
    double slow = 0;
    for (size_t i = 0; i < kCells; i += kLength)
        slow += kLength * std::pow(mean(i, i + kLength) - level, 2);
    return slow / std::max(moments_about(static_cast<float>(level), cells).squares - slow, 1e-300);
}

void Baseline::fit(const Cells& cells) {
    size_t first = 0;
    for (const Step& step : steps_) {
        fit_between(cells, first, step.cell);
        levels_[step.cell] = cells[step.cell];
        first = step.cell + 1;
    }
    fit_between(cells, first, kCells);
}

/// Gram's polynomials are orthogonal on the cells, so each is fitted alone.
void Baseline::fit_between(const Cells& cells, size_t first, size_t end) {
    if (end <= first) return;
    const size_t count = end - first;
    const float spacing = 2 / static_cast<float>(count);
    for (int32_t i = 0; i < static_cast<int32_t>(count); ++i) {
        places_[i] = (static_cast<float>(i) + 0.5F) * spacing - 1;
    }
    std::fill_n(&levels_[first], count, 0);
    Span<float> polynomial(polynomial_.data(), count);
    Span<float> lower(lower_polynomial_.data(), count);
    std::fill(polynomial.begin(), polynomial.end(), 1);
    float lower_norm = INFINITY;
    for (size_t term = 0;; ++term) {
        const float norm = dot(polynomial, polynomial.data());
        add_scaled(dot(polynomial, &cells[first]) / norm, polynomial, &levels_[first]);
        if (term == (count + kCellsPerTerm / 2) / kCellsPerTerm) return;
        const float ratio = norm / lower_norm;
        next_polynomial(places_.data(), polynomial.data(), ratio, lower);
        std::swap(lower, polynomial);
        lower_norm = norm;
    }
}

}  // namespace gr::fsofec::interference
