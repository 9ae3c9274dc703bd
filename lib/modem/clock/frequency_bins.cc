#include "modem/clock/frequency_bins.h"

#include "aligned.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/clock/frequency_bins.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Horner's rule is a chain, so this many run side by side.
constexpr size_t kChains = 4;

void bin_powers(Span<const std::complex<float>> values, const float* cosines, const float* sines,
                Span<float> powers) {
    const hn::CappedTag<float, kMaxLanes<float>> d;
    for (size_t first = 0; first < powers.size(); first += kChains * hn::Lanes(d)) {
        hn::Vec<decltype(d)> real[kChains];
        hn::Vec<decltype(d)> imag[kChains];
        for (size_t c = 0; c < kChains; ++c) real[c] = imag[c] = hn::Zero(d);
        for (const std::complex<float>& value : values) {
            for (size_t c = 0; c < kChains; ++c) {
                const auto cosine = hn::LoadU(d, cosines + first + c * hn::Lanes(d));
                const auto sine = hn::LoadU(d, sines + first + c * hn::Lanes(d));
                const auto turned = real[c] * cosine - imag[c] * sine;
                imag[c] = real[c] * sine + imag[c] * cosine + hn::Set(d, value.imag());
                real[c] = turned + hn::Set(d, value.real());
            }
        }
        for (size_t c = 0; c < kChains; ++c) {
            hn::StoreU(real[c] * real[c] + imag[c] * imag[c], d, &powers[first + c * hn::Lanes(d)]);
        }
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(bin_powers);

void FrequencyBins::add(double frequency) {
    for (auto* own : {&cosines_, &sines_, &powers_}) {
        own->resize(round_up(count_ + 1, HWY_NAMESPACE::kChains * kMaxLanes<float>));
    }
    cosines_[count_] = static_cast<float>(std::cos(2 * M_PI * frequency));
    sines_[count_++] = static_cast<float>(std::sin(2 * M_PI * frequency));
}

Span<const float> FrequencyBins::powers(Span<const std::complex<double>> values, double scale) {
    scaled_.resize(values.size());
    for (size_t i = 0; i < values.size(); ++i) scaled_[i] = std::complex<float>(values[i] * scale);
    HWY_DYNAMIC_DISPATCH(bin_powers)(scaled_, cosines_.data(), sines_.data(), powers_);
    return {powers_.data(), count_};
}

}  // namespace gr::fsofec
#endif
