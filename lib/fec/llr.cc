#include "fec/llr.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/llr.cc"
#include <hwy/foreach_target.h>

#include "fec/llr-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

template <class Fixed>
HWY_INLINE void quantize(Span<const float> llrs, float steps, Fixed limit, Fixed* fixed) {
    const auto quantize_at = [=](auto d, size_t i) HWY_ATTR {
        const hn::Rebind<std::make_unsigned_t<Fixed>, decltype(d)> narrow;
        const auto rounded = rounded_llrs(d, &llrs[i], steps, limit);
        hn::StoreU(hn::TruncateTo(narrow, rounded), narrow,
                   reinterpret_cast<hn::TFromD<decltype(narrow)>*>(fixed + i));
    };
    const hn::ScalableTag<float> d;
    const size_t whole = llrs.size() / hn::Lanes(d) * hn::Lanes(d);
    HWY_UNROLL(4)
    for (size_t i = 0; i < whole; i += hn::Lanes(d)) quantize_at(d, i);
    for (size_t i = whole; i < llrs.size(); ++i) quantize_at(hn::CappedTag<float, 1>(), i);
}

void quantize_fine(Span<const float> llrs, int16_t limit, int16_t* fixed) {
    quantize(llrs, kLlrSteps, limit, fixed);
}

size_t quantize_coarse(Span<const float> llrs, float steps, int8_t limit, int8_t* coarse) {
    quantize(llrs, steps, limit, coarse);
    const hn::ScalableTag<int8_t> d;
    const size_t whole = llrs.size() / hn::Lanes(d) * hn::Lanes(d);
    size_t zeros = std::count(coarse + whole, coarse + llrs.size(), 0);
    for (size_t i = 0; i < whole; i += hn::Lanes(d)) {
        zeros += hn::CountTrue(d, hn::Eq(hn::LoadU(d, coarse + i), hn::Zero(d)));
    }
    return llrs.size() - zeros;
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace {

HWY_EXPORT(quantize_fine);
HWY_EXPORT(quantize_coarse);

constexpr size_t kInformationSteps = 256;
constexpr float kStepsPerLlr = 16.0F;
constexpr double kWholeBit = 65536;

// 1 - H(p): the bits of information in an LLR of each magnitude.
std::array<int32_t, kInformationSteps + 1> information_table() {
    std::array<int32_t, kInformationSteps + 1> table{};
    for (size_t step = 0; step < table.size(); ++step) {
        const double p = 1 / (1 + std::exp((static_cast<double>(step) + 0.5) / kStepsPerLlr));
        table[step] = std::lround(kWholeBit * (1 + p * std::log2(p) + (1 - p) * std::log2(1 - p)));
    }
    return table;
}

}  // namespace

void quantize_llrs(Span<const float> llrs, int16_t* fixed, int16_t limit) {
    HWY_DYNAMIC_DISPATCH(quantize_fine)(llrs, limit, fixed);
}

size_t quantize_llrs(Span<const float> llrs, int8_t* coarse, int8_t limit, float steps) {
    return HWY_DYNAMIC_DISPATCH(quantize_coarse)(llrs, steps, limit, coarse);
}

bool is_blank(Span<const float> llrs, size_t bits) {
    constexpr size_t kRun = 128;
    size_t telling = 0;
    for (size_t start = 0; start < llrs.size() && telling < bits; start += kRun) {
        uint32_t count = 0;
        for (const float llr : llrs.subspan(start, std::min(kRun, llrs.size() - start))) {
            count += std::fabs(llr) > 0.5F / kLlrSteps ? 1 : 0;
        }
        telling += count;
    }
    return telling < bits;
}

bool is_hopeless(Span<const float> llrs, size_t bits) {
    static const auto table = information_table();
    // The margin is two standard deviations of the luck that a codeword can have.
    double lacking = static_cast<double>(bits) - std::sqrt(llrs.size());
    constexpr size_t kRun = 64;
    std::array<int32_t, kRun> steps{};
    for (size_t start = 0; start < llrs.size() && lacking > 0; start += kRun) {
        const size_t count = std::min(kRun, llrs.size() - start);
        for (size_t i = 0; i < count; ++i) {
            const float step = std::fabs(llrs[start + i]) * kStepsPerLlr;
            // A NaN counts as 0.
            steps[i] =
                static_cast<int32_t>(step > 0 ? std::min<float>(step, kInformationSteps) : 0);
        }
        int32_t information = 0;
        for (size_t i = 0; i < count; ++i) information += table[steps[i]];
        lacking -= information / kWholeBit;
    }
    return lacking > 0;
}

}  // namespace gr::fsofec
#endif
