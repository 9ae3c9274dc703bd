#include "modem/mimo/rows.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/mimo/rows.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::mimo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void mix_rows(const Complex* weights, Span<const Row> in, size_t count, Span<const Row> out) {
    constexpr size_t kVectors = 4;
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    for (size_t first = 0; first < count; first += kVectors * lanes) {
        const Complex* weight = weights;
        for (const Row& target : out) {
            decltype(hn::Zero(d)) re[kVectors];
            decltype(hn::Zero(d)) im[kVectors];
            for (size_t v = 0; v < kVectors; ++v) re[v] = im[v] = hn::Zero(d);
            for (const Row& source : in) {
                const auto weight_re = hn::Set(d, weight->real());
                const auto weight_im = hn::Set(d, weight->imag());
                ++weight;
                for (size_t v = 0; v < kVectors; ++v) {
                    const auto x = hn::LoadU(d, source.re + first + v * lanes);
                    const auto y = hn::LoadU(d, source.im + first + v * lanes);
                    re[v] = hn::NegMulAdd(weight_im, y, hn::MulAdd(weight_re, x, re[v]));
                    im[v] = hn::MulAdd(weight_im, x, hn::MulAdd(weight_re, y, im[v]));
                }
            }
            for (size_t v = 0; v < kVectors; ++v) {
                hn::StoreU(re[v], d, target.re + first + v * lanes);
                hn::StoreU(im[v], d, target.im + first + v * lanes);
            }
        }
    }
}

Complex inner_product(Row a, Row b, size_t count) {
    const hn::ScalableTag<float> d;
    auto re_re = hn::Zero(d);
    auto im_im = re_re;
    auto im_re = re_re;
    auto re_im = re_re;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        const auto a_re = hn::LoadU(d, a.re + i);
        const auto a_im = hn::LoadU(d, a.im + i);
        const auto b_re = hn::LoadU(d, b.re + i);
        const auto b_im = hn::LoadU(d, b.im + i);
        re_re = hn::MulAdd(a_re, b_re, re_re);
        im_im = hn::MulAdd(a_im, b_im, im_im);
        im_re = hn::MulAdd(a_im, b_re, im_re);
        re_im = hn::MulAdd(a_re, b_im, re_im);
    }
    Complex sum(hn::GetLane(hn::SumOfLanes(d, hn::Add(re_re, im_im))),
                hn::GetLane(hn::SumOfLanes(d, hn::Sub(im_re, re_im))));
    for (; i < count; ++i) sum += times(a[i], std::conj(b[i]));
    return sum;
}

void filter_row(const Polyphase& filter, Row in, double start, double step,
                Span<const uint32_t> indices, Row out) {
    const hn::CappedTag<float, Polyphase::kTapMultiple> d;
    const size_t width = filter.width;
    const Row earliest = in.from(1 - static_cast<ptrdiff_t>(width / 2));
    for (size_t i = 0; i < indices.size(); ++i) {
        const double time = start + step * indices[i];
        const auto whole = static_cast<ptrdiff_t>(time);
        const auto half_phases = static_cast<int>((time - whole) * (2 * Polyphase::kPhases));
        const float* taps = &filter.taps[(half_phases + 1) / 2 * width];
        const Row window = earliest.from(whole);
        auto re = hn::Zero(d);
        auto im = re;
        for (size_t j = 0; j < width; j += hn::Lanes(d)) {
            const auto tap = hn::Load(d, taps + j);
            re = hn::MulAdd(tap, hn::LoadU(d, window.re + j), re);
            im = hn::MulAdd(tap, hn::LoadU(d, window.im + j), im);
        }
        out.re[i] = hn::GetLane(hn::SumOfLanes(d, re));
        out.im[i] = hn::GetLane(hn::SumOfLanes(d, im));
    }
}

}  // namespace gr::fsofec::mimo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::mimo {
namespace {

HWY_EXPORT(mix_rows);
HWY_EXPORT(inner_product);
HWY_EXPORT(filter_row);

}  // namespace

void Rows::resize(size_t count, size_t length) {
    if (count == size() && length == length_) return;
    const size_t stride = round_up(length, kMaxLanes<float>) + 2 * kPadding;
    length_ = length;
    values_.assign(2 * count * stride, 0);
    rows_.resize(count);
    for (size_t i = 0; i < count; ++i) {
        float* first = &values_[2 * i * stride + kPadding];
        rows_[i] = {first, first + stride};
    }
}

double normalize(Row row, size_t count) {
    const double power = correlate({&row, 1}, {&row, 1}, count)(0, 0).real();
    const bool alive = power > 1e-30;
    const auto scale = static_cast<float>(alive ? 1 / std::sqrt(power) : 0);
    for (size_t i = 0; i < count; ++i) row.set(i, row[i] * scale);
    return alive ? power : 0;
}

void mix(const Matrix& weights, Span<const Row> in, size_t count, Span<const Row> out) {
    const std::vector<Complex> single(weights.values.begin(), weights.values.end());
    HWY_DYNAMIC_DISPATCH(mix_rows)(single.data(), in, count, out);
}

Matrix correlate(Span<const Row> a, Span<const Row> b, size_t count) {
    const bool hermitian = a.data() == b.data() && a.size() == b.size();
    Matrix mean(a.size(), b.size());
    for (size_t i = 0; i < a.size(); ++i) {
        for (size_t j = hermitian ? i : 0; j < b.size(); ++j) {
            const std::complex<double> sum = HWY_DYNAMIC_DISPATCH(inner_product)(a[i], b[j], count);
            mean(i, j) = sum / static_cast<double>(count);
            if (hermitian) mean(j, i) = std::conj(mean(i, j));
        }
    }
    return mean;
}

void interpolate(const Polyphase& filter, Row in, double start, double step,
                 Span<const uint32_t> indices, Row out) {
    HWY_DYNAMIC_DISPATCH(filter_row)(filter, in, start, step, indices, out);
}

}  // namespace gr::fsofec::mimo
#endif
