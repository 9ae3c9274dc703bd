#include "fec/llr.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/llr.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D>
void quantize_vector(D d, const float* llrs, int16_t* fixed) {
    const auto raw = hn::LoadU(d, llrs);
    const auto limit = hn::Set(d, kMaxChannelLlr);
    const auto scaled = hn::IfThenZeroElse(hn::IsNaN(raw), hn::Mul(raw, hn::Set(d, -kLlrSteps)));
    const auto whole = hn::NearestInt(hn::Round(hn::Clamp(scaled, hn::Neg(limit), limit)));
    const hn::Rebind<int16_t, D> narrow;
    hn::StoreU(hn::DemoteTo(narrow, whole), narrow, fixed);
}

void quantize(Span<const float> llrs, int16_t* fixed) {
    const hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= llrs.size(); i += hn::Lanes(d)) {
        quantize_vector(d, &llrs[i], fixed + i);
    }
    for (; i < llrs.size(); ++i) quantize_vector(hn::CappedTag<float, 1>(), &llrs[i], fixed + i);
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace {

HWY_EXPORT(quantize);

constexpr size_t kInformationSteps = 256;
constexpr float kStepsPerLlr = 16.0F;

// 1 - H(p): the bits of information in an LLR of each magnitude.
std::array<float, kInformationSteps + 1> information_table() {
    std::array<float, kInformationSteps + 1> table{};
    for (size_t step = 0; step < table.size(); ++step) {
        const double p = 1 / (1 + std::exp((static_cast<double>(step) + 0.5) / kStepsPerLlr));
        table[step] = static_cast<float>(1 + p * std::log2(p) + (1 - p) * std::log2(1 - p));
    }
    return table;
}

}  // namespace

void quantize_llrs(Span<const float> llrs, int16_t* fixed) {
    HWY_DYNAMIC_DISPATCH(quantize)(llrs, fixed);
}

bool is_blank(Span<const float> llrs, size_t bits) {
    uint32_t telling = 0;
    for (const float llr : llrs) telling += std::fabs(llr) > 0.5F / kLlrSteps ? 1 : 0;
    return telling < bits;
}

bool is_hopeless(Span<const float> llrs, size_t bits) {
    static const auto table = information_table();
    double information = 0;
    for (const float llr : llrs) {
        const float step = std::fabs(llr) * kStepsPerLlr;
        if (step > 0)
            information += table[static_cast<size_t>(std::min<float>(step, kInformationSteps))];
    }
    // The margin is two standard deviations of the luck that a codeword can have.
    return information + std::sqrt(llrs.size()) < static_cast<double>(bits);
}

}  // namespace gr::fsofec
#endif
