#include <gnuradio/fsofec/fec/polar_genie.h>

#include <algorithm>
#include <array>

#include "fec/llr.h"
#include "fec/polar/transform.h"
#include "require.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/polar/genie.cc"
#include <hwy/foreach_target.h>

#include "fec/polar/butterfly-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {

// With the sent bits folded into the signs, every decision is 0. 32 bits never saturate.
void polarize_margins(int32_t* margins, size_t rows, size_t lanes) {
    if (rows == 1) return;
    const hn::CappedTag<int32_t, 16> d;
    const size_t half = rows / 2 * lanes;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a = hn::LoadU(d, margins + i);
        const auto b = hn::LoadU(d, margins + half + i);
        hn::StoreU(left_llr(a, b), d, margins + i);
        hn::StoreU(hn::Add(a, b), d, margins + half + i);
    }
    polarize_margins(margins, rows / 2, lanes);
    polarize_margins(margins + half, rows / 2, lanes);
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace polar {

HWY_EXPORT(polarize_margins);

static void polarize(int32_t* margins, size_t rows, size_t lanes) {
    HWY_DYNAMIC_DISPATCH(polarize_margins)(margins, rows, lanes);
}

}  // namespace polar
namespace {

constexpr size_t kLanes = 16;
constexpr int32_t kReach = 1024;  // Beyond this margin, a word adds nothing to the soft errors.

// Built without the maths library, whose last digits differ between machines.
std::array<double, 2 * kReach + 1> soft_error_table() {
    static_assert(kLlrSteps == 32);
    constexpr double kGrowth = 1.0317434074991028;  // e^(1/32)
    std::array<double, 2 * kReach + 1> table{};
    double odds = 1;
    for (int32_t margin = 0; margin <= kReach; ++margin) {
        table[kReach + margin] = 1 / (1 + odds);
        table[kReach - margin] = odds / (1 + odds);
        odds *= kGrowth;
    }
    table.back() = 0;
    return table;
}

}  // namespace

PolarGenie::PolarGenie(size_t n, bool bit_reversed)
    : air_order_(polar::air_order(PolarCode(n, {0}, {}, false, bit_reversed))) {
    channels_.resize(n);
    fixed_.resize(n);
    margins_.resize(n * kLanes);
}

void PolarGenie::observe(Span<const float> llrs, Span<const uint8_t> sent) {
    require(llrs.size() == sent.size() && llrs.size() % n() == 0, "the genie takes whole words of ",
            n(), " LLRs, and a sent bit for each");
    const size_t words = llrs.size() / n();
    for (size_t first = 0; first < words; first += kLanes) {
        const size_t lanes = std::min(kLanes, words - first);
        if (lanes < kLanes) std::fill(margins_.begin(), margins_.end(), 0);
        for (size_t lane = 0; lane < lanes; ++lane) {
            load(llrs.row(first + lane, n()), sent.row(first + lane, n()), lane);
        }
        polar::polarize(margins_.data(), n(), kLanes);
        tally(lanes);
    }
}

void PolarGenie::load(Span<const float> llrs, Span<const uint8_t> sent, size_t lane) {
    quantize_llrs(llrs, fixed_.data());
    for (size_t i = 0; i < llrs.size(); ++i) {
        margins_[air_order_[i] * kLanes + lane] = fixed_[i] * (1 - 2 * (sent[i] & 1));
    }
}

void PolarGenie::tally(size_t lanes) {
    static const auto soft_error = soft_error_table();
    const int32_t* row = margins_.data();
    for (BitChannel& channel : channels_) {
        int32_t least = row[0];
        int32_t half_errors = 0;
        double soft_errors = channel.soft_errors;
        for (size_t lane = 0; lane < lanes; ++lane) {
            const int32_t margin = row[lane];
            least = std::min(least, margin);
            half_errors += static_cast<int32_t>(margin < 0) + static_cast<int32_t>(margin <= 0);
            soft_errors += soft_error[kReach + std::min(std::max(margin, -kReach), kReach)];
        }
        channel.errors += half_errors / 2.0;
        channel.soft_errors = soft_errors;
        channel.least_margin = std::min(channel.least_margin, least / double{kLlrSteps});
        row += kLanes;
    }
}

}  // namespace gr::fsofec
#endif
