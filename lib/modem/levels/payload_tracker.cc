#include "modem/levels/payload_tracker.h"

#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"

namespace gr::fsofec {
namespace {

constexpr size_t kReachBlocks = 5;
constexpr double kMemoryGroups = 120;
// Amplitudes that differ by about this share.
constexpr double kLeastSurplus = 0.06;
constexpr double kSignificance = 3.5;
// The power of shorter pilots, or of pilots that are mostly one level, says too little.
constexpr size_t kLeastPilotSlots = 8;
constexpr double kLeastPilotBalance = 0.4;
// The payload's mean may be this many of its deviations from the pilots'.
constexpr float kMostImbalance = 1;

struct Spread {
    float mean;
    float variance;
};

Spread spread_of(Span<const float> slots) {
    const Moments moments = moments_about(slots[0], slots);
    const auto count = static_cast<float>(slots.size());
    return {slots[0] + moments.sum / count, moments.scatter(count) / (count - 1)};
}

}  // namespace

PayloadTracker::PayloadTracker(const SlotLayout& layout, Keying keying)
    : layout_(layout), is_ppm_(keying == Keying::ppm), tracker_(kReachBlocks, !is_ppm_) {}

bool PayloadTracker::is_needed(Span<const float> body) {
    if (is_ppm_) return true;
    const size_t pilot = layout_.pilot.size();
    if (pilot < kLeastPilotSlots || layout_.group < pilot + kLeastPilotSlots ||
        static_cast<double>(layout_.rarer_level()) <
            kLeastPilotBalance * static_cast<double>(pilot)) {
        return false;
    }
    size_t unbalanced = 0;
    const size_t groups = body.size() / layout_.group;
    const double keep = std::exp(-static_cast<double>(groups) / kMemoryGroups);
    groups_ *= keep;
    sum_ *= keep;
    squares_ *= keep;
    for (size_t start = 0; start < groups * layout_.group; start += layout_.group) {
        const Spread known = spread_of(body.subspan(start, pilot));
        const Spread rest = spread_of(body.subspan(start + pilot, layout_.group - pilot));
        const float apart = rest.mean - known.mean;
        const float total = rest.variance + known.variance;
        // A run of one level has less power than the pilots, and they are then all to go by.
        if (rest.variance < known.variance && apart * apart > kMostImbalance * rest.variance / 2) {
            ++unbalanced;
        } else if (std::isnormal(total)) {
            const double surplus = (rest.variance - known.variance) / total;
            groups_ += 1;
            sum_ += surplus;
            squares_ += surplus * surplus;
        }
    }
    const double least =
        std::max(kLeastSurplus * groups_,
                 kSignificance * std::sqrt(std::max(0.0, squares_ - sum_ * sum_ / groups_)));
    return groups_ > 2 && 16 * unbalanced <= groups && std::fabs(sum_) > least;
}

void PayloadTracker::estimate(Span<const float> body, Span<float> llrs, ChannelEstimate& channel) {
    const size_t pilot = layout_.pilot.size();
    values_.clear();
    for (size_t start = 0; start < body.size(); start += layout_.group) {
        values_.insert(values_.end(), &body[start + pilot],
                       body.begin() + std::min(start + layout_.group, body.size()));
    }
    const float mean = spread_of(values_).mean;
    for (size_t i = 0; is_ppm_ && i < llrs.size(); ++i)
        values_[i] = values_[2 * i + 1] - values_[2 * i];
    const auto& fits = tracker_.estimate({values_.data(), llrs.size()}, {}, llrs);

    // A difference of two slots has the whole swing as its amplitude, and the noise of both.
    const float swing = is_ppm_ ? 1 : 2;
    channel.amplitude.resize(level_tracker_steps(layout_));
    for (size_t step = 0; step < channel.amplitude.size(); ++step) {
        channel.amplitude[step] =
            swing * fits[(2 * step + 1) * fits.size() / (2 * channel.amplitude.size())].amplitude;
    }
    double amplitude = 0;
    double variance = 0;
    for (const auto& fit : fits) {
        amplitude += fit.amplitude / static_cast<double>(fits.size());
        variance += fit.variance / static_cast<double>(fits.size());
    }
    channel.off_level = static_cast<float>(mean - swing * amplitude / 2);
    channel.noise_variance = static_cast<float>(is_ppm_ ? variance / 2 : variance);
}

}  // namespace gr::fsofec
