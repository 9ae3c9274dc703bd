#include "modem/mimo/pulse.h"

#include <cmath>
#include <numeric>

#include "require.h"

namespace gr::fsofec::mimo {
namespace {

constexpr double kMaxSamplesPerSymbol = 16;

double pulse(double time, double roll_off) {
    if (std::abs(time) >= kPulseReach) return 0;
    // The formula is 0 / 0 at three places, and smooth around them.
    constexpr double kAside = 1e-7;
    if (std::abs(time * (1 - std::pow(4 * roll_off * time, 2))) < kAside) time += 4 * kAside;
    const double scaled = 4 * roll_off * time;
    const double angle = M_PI * time;
    return (std::sin(angle * (1 - roll_off)) + scaled * std::cos(angle * (1 + roll_off))) /
           (angle * (1 - scaled * scaled));
}

}  // namespace

void check_pulse(double roll_off, double samples_per_symbol) {
    require(roll_off >= 0.05 && roll_off <= 1, "the roll-off must be from 0.05 to 1");
    require(samples_per_symbol >= 1 + roll_off && samples_per_symbol <= kMaxSamplesPerSymbol,
            "there must be from ", 1 + roll_off, " to ", kMaxSamplesPerSymbol,
            " samples a symbol, not ", samples_per_symbol);
}

Polyphase root_raised_cosine(double roll_off, double spacing) {
    const auto reach = static_cast<size_t>(std::ceil(kPulseReach / spacing));
    Polyphase filter{round_up(2 * reach, Polyphase::kTapMultiple), {}};
    for (size_t phase = 0; phase <= Polyphase::kPhases; ++phase) {
        const double centre =
            filter.width / 2.0 - 1 + static_cast<double>(phase) / Polyphase::kPhases;
        for (size_t tap = 0; tap < filter.width; ++tap) {
            filter.taps.push_back(spacing * pulse((tap - centre) * spacing, roll_off));
        }
    }
    return filter;
}

std::vector<uint32_t> first_indices(size_t count) {
    std::vector<uint32_t> indices(count);
    std::iota(indices.begin(), indices.end(), 0U);
    return indices;
}

}  // namespace gr::fsofec::mimo
