#include "modem/oicets/header_finder.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec::oicets {
namespace {

// In noise, a period's coefficient has a standard deviation of 0.044, and a pilot's 0.0055.
constexpr double kWorthALook = 0.22;
constexpr double kPeriodSeen = 0.13;
constexpr int kPeriodsNeeded = 5;
constexpr double kLeadOverRivals = 0.2;
constexpr double kPilotSeen = 0.04;

}  // namespace

double HeaderFinder::coefficient(const std::vector<uint8_t>& pattern, int64_t start) const {
    const auto length = static_cast<int64_t>(pattern.size());
    double match = 0;
    double energy = 0;
    for (int64_t i = std::max(start, bits_.begin()); i < std::min(start + length, bits_.end());
         ++i) {
        const double bit = *bits_.at(i);
        match += (2 * pattern[i - start] - 1) * bit;
        energy += bit * bit;
    }
    return energy > 0 ? match / std::sqrt(energy * static_cast<double>(length)) : 0;
}

std::optional<Header> HeaderFinder::choose(int64_t first, int64_t more) const {
    std::array<double, 2 * kHeaderPeriods> periods{};
    for (int64_t i = 0; i < kHeaderPeriods + more; ++i) {
        periods[i] = coefficient(pn9(), first + i * kPeriod);
    }
    Header best{};
    double rival = 0;
    int seen_in_best = 0;
    for (int64_t shift = 0; shift <= more; ++shift) {
        for (size_t mode = 0; mode < kOicetsModes; ++mode) {
            for (const int polarity : {1, -1}) {
                double score = 0;
                int seen = 0;
                for (int64_t i = 0; i < kHeaderPeriods; ++i) {
                    const double match = polarity * kHeaderSigns[mode][i] * periods[shift + i];
                    score += match;
                    seen += match > kPeriodSeen ? 1 : 0;
                }
                rival = std::max(rival, std::min(score, best.correlation));
                if (score <= best.correlation) continue;
                best = {first + shift * kPeriod, static_cast<int32_t>(mode), polarity < 0, score};
                seen_in_best = seen;
            }
        }
    }
    if (seen_in_best < kPeriodsNeeded || best.correlation < rival + kLeadOverRivals) return {};
    best.correlation /= kHeaderPeriods;
    return best;
}

std::optional<Header> HeaderFinder::header_at(int64_t start) const {
    std::optional<Header> best;
    for (int64_t slip = -kSlip; slip <= kSlip; ++slip) {
        const auto header = choose(start + slip, 0);
        if (header && (!best || header->correlation > best->correlation)) best = header;
    }
    return best;
}

std::optional<Header> HeaderFinder::search(int64_t from) {
    const int64_t size =
        std::min<int64_t>(Correlator::kMaxOffsets + kPeriod - 1, bits_.end() - from);
    if (size < kPeriod) return {};
    const Correlator::Peak peak = correlator_.peak({bits_.at(from), static_cast<size_t>(size)});
    best_ = std::max(best_, std::fabs(peak.coefficient));
    if (std::fabs(peak.coefficient) < kWorthALook) return {};
    constexpr int64_t kBefore = kHeaderPeriods - 1;
    return choose(from + static_cast<int64_t>(peak.offset) - kBefore * kPeriod, kBefore);
}

std::optional<uint64_t> HeaderFinder::pilot_at(int64_t start) const {
    int64_t best_start = start;
    double best = 0;
    for (int64_t place = start - kSlip; place <= start + kSlip; ++place) {
        const double match = coefficient(pn15(), place);
        if (std::fabs(match) <= std::fabs(best)) continue;
        best = match;
        best_start = place;
    }
    if (std::fabs(best) < kPilotSeen) return {};
    uint64_t errors = 0;
    for (int64_t i = 0; i < static_cast<int64_t>(kOicetsPilot); ++i) {
        const int64_t at = best_start + i;
        if (at < bits_.begin() || at >= bits_.end()) continue;
        errors += (*bits_.at(at) * best > 0) != (pn15()[i] != 0) ? 1 : 0;
    }
    return errors;
}

}  // namespace gr::fsofec::oicets
