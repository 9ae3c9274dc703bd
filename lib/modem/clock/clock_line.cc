#include "modem/clock/clock_line.h"

#include <gnuradio/fsofec/span.h>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/clock/clock_line.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// With a `Lag` other than 0 the taps number that many, and stay in registers.
template <size_t Lag>
std::complex<float> correlate(const float* samples, Span<const std::complex<float>> taps,
                              Span<const float> cosines, const float* sines,
                              float* HWY_RESTRICT scratch) {
    const hn::CappedTag<float, kMaxLanes<float>> d;
    const size_t lag = Lag > 0 ? Lag : taps.size();
    const size_t count = cosines.size();
    float* differences = scratch + kMaxLanes<float>;
    const float* earlier = samples - lag;
    for (size_t i = 1; i < lag; ++i) *(differences - i) = *(samples - i) - *(earlier - i);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        hn::Store(hn::Sub(hn::LoadU(d, samples + i), hn::LoadU(d, earlier + i)), d,
                  differences + i);
    }
    auto sum_real = hn::Zero(d);
    auto sum_imag = hn::Zero(d);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        // The taps mirror each other as conjugates, and a middle one is 1.
        auto real = lag % 2 == 1 ? hn::LoadU(d, differences + i - lag / 2) : hn::Zero(d);
        auto imag = hn::Zero(d);
        for (size_t tap = 0; tap < lag / 2; ++tap) {
            const auto near = hn::LoadU(d, differences + i - tap);
            const auto far = hn::LoadU(d, differences + i - (lag - 1 - tap));
            real = hn::MulAdd(hn::Add(near, far), hn::Set(d, taps[tap].real()), real);
            imag = hn::MulAdd(hn::Sub(near, far), hn::Set(d, taps[tap].imag()), imag);
        }
        const auto square_real = hn::NegMulAdd(imag, imag, hn::Mul(real, real));
        const auto square_imag = hn::Mul(hn::Add(real, real), imag);
        const auto cosine = hn::Load(d, &cosines[i]);
        const auto sine = hn::Load(d, sines + i);
        sum_real = hn::Add(sum_real, hn::MulAdd(square_imag, sine, hn::Mul(square_real, cosine)));
        sum_imag =
            hn::Add(sum_imag, hn::NegMulAdd(square_real, sine, hn::Mul(square_imag, cosine)));
    }
    return {hn::GetLane(hn::SumOfLanes(d, sum_real)), hn::GetLane(hn::SumOfLanes(d, sum_imag))};
}

std::complex<float> correlate_squares(const float* samples, Span<const std::complex<float>> taps,
                                      Span<const float> cosines, const float* sines,
                                      float* scratch) {
    constexpr decltype(&correlate<0>) kByLag[] = {correlate<0>, correlate<0>, correlate<2>,
                                                  correlate<3>, correlate<4>, correlate<5>,
                                                  correlate<6>};
    return kByLag[taps.size() < std::size(kByLag) ? taps.size() : 0](samples, taps, cosines, sines,
                                                                     scratch);
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(correlate_squares);

ClockLine::ClockLine(double samples_per_symbol, double block_symbols)
    : samples_per_symbol_(samples_per_symbol) {
    const double length = std::round(samples_per_symbol);
    for (size_t tap = 0; tap < static_cast<size_t>(length); ++tap) {
        const double from_centre = static_cast<double>(tap) - (length - 1) / 2;
        taps_.emplace_back(std::polar(1.0, M_PI * from_centre / samples_per_symbol));
    }
    const size_t block =
        round_up(std::lround(block_symbols * samples_per_symbol), kMaxLanes<float>);
    for (size_t i = 0; i < block; ++i) {
        const double filter_centre = static_cast<double>(i) + 1 - length;
        const double angle = 2 * M_PI * filter_centre / samples_per_symbol;
        cosines_.push_back(static_cast<float>(std::cos(angle)));
        sines_.push_back(static_cast<float>(std::sin(angle)));
    }
    differences_.resize(kMaxLanes<float> + block);
}

std::complex<double> ClockLine::measure(const float* samples, int64_t start) {
    const std::complex<double> line = HWY_DYNAMIC_DISPATCH(correlate_squares)(
        samples, taps_, cosines_, sines_.data(), differences_.data());
    const double cycles = static_cast<double>(start) / samples_per_symbol_;
    return line * std::polar(1.0, -2 * M_PI * (cycles - std::floor(cycles)));
}

}  // namespace gr::fsofec
#endif
