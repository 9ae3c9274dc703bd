#include "modem/common/vector_sums.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "aligned.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/common/vector_sums.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "modem/common/pack-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kMaxLanes<float>>;

/// Works from product `done` on, `Sums` vectors at a time, and returns how far it has got.
template <size_t Sums>
size_t slide(Span<const float> pattern, const float* signal, Span<float> products, size_t done) {
    const Floats d;
    const size_t lanes = hn::Lanes(d);
    for (; done + Sums * lanes <= products.size(); done += Sums * lanes) {
        hn::Vec<Floats> sums[Sums];
        for (auto& sum : sums) sum = hn::Zero(d);
        for (size_t i = 0; i < pattern.size(); ++i) {
            const auto weight = hn::Set(d, pattern[i]);
            for (size_t s = 0; s < Sums; ++s) {
                sums[s] = hn::MulAdd(weight, hn::LoadU(d, signal + done + i + s * lanes), sums[s]);
            }
        }
        for (size_t s = 0; s < Sums; ++s) hn::StoreU(sums[s], d, &products[done + s * lanes]);
    }
    return done;
}

float dot_kernel(Span<const float> first, const float* second) {
    const Floats d;
    const size_t lanes = hn::Lanes(d);
    hn::Vec<Floats> sums[2] = {hn::Zero(d), hn::Zero(d)};
    size_t i = 0;
    for (; i + 2 * lanes <= first.size(); i += 2 * lanes) {
        for (size_t s = 0; s < 2; ++s) {
            const size_t at = i + s * lanes;
            sums[s] = hn::MulAdd(hn::LoadU(d, &first[at]), hn::LoadU(d, second + at), sums[s]);
        }
    }
    float sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(sums[0], sums[1])));
    for (; i < first.size(); ++i) sum += first[i] * second[i];
    return sum;
}

// Several sums at once hide the latency of each.
void slide_kernel(Span<const float> pattern, const float* signal, Span<float> products) {
    size_t done = slide<8>(pattern, signal, products, 0);
    done = slide<4>(pattern, signal, products, done);
    done = slide<2>(pattern, signal, products, done);
    done = slide<1>(pattern, signal, products, done);
    for (; done < products.size(); ++done) products[done] = dot_kernel(pattern, signal + done);
}

void add_scaled_kernel(float gain, const float* HWY_RESTRICT values, size_t count,
                       float* HWY_RESTRICT sums) {
    for (size_t i = 0; i < count; ++i) sums[i] += gain * values[i];
}

void add_runs_kernel(Span<const float> first, const float* second, float* HWY_RESTRICT sums) {
    for (size_t i = 0; i < first.size(); ++i) sums[i] = first[i] + second[i];
}

void widen_kernel(Span<const int8_t> codes, float step, float* HWY_RESTRICT values) {
    for (size_t i = 0; i < codes.size(); ++i) values[i] = static_cast<float>(codes[i]) * step;
}

void limited_kernel(Span<const float> values, float limit, float* HWY_RESTRICT out) {
    for (size_t i = 0; i < values.size(); ++i) {
        const float low = values[i] > -limit ? values[i] : -limit;
        out[i] = low < limit ? low : limit;
    }
}

/// A vector of groups is `Length` vectors of values. This gives each value's place in its group
/// or, with `Group`, its group's lane.
template <size_t Length, bool Group>
constexpr auto kPlaces = [] {
    std::array<int32_t, Length * kMaxLanes<float>> places{};
    for (size_t i = 0; i < places.size(); ++i) places[i] = Group ? i / Length : i % Length;
    return places;
}();

/// Sums from every value on, and packs the lanes in which a group starts. Returns the groups done.
template <size_t Length>
size_t average(const float* values, size_t count, float* groups) {
    const Floats d;
    const hn::RebindToSigned<Floats> di;
    const size_t lanes = hn::Lanes(d);
    size_t done = 0;
    while (done + 2 * lanes <= count) {
        for (size_t part = 0; part < Length; ++part, values += lanes) {
            auto sum = hn::LoadU(d, values);
            for (size_t i = 1; i < Length; ++i) sum = hn::Add(sum, hn::LoadU(d, values + i));
            const auto places = hn::LoadU(di, &kPlaces<Length, false>[part * lanes]);
            const auto starts = hn::RebindMask(d, hn::Eq(places, hn::Zero(di)));
            done += pack(d, hn::Mul(sum, hn::Set(d, 1.0F / Length)), starts, groups + done);
        }
    }
    return done;
}

template <size_t Length>
size_t add(const float* groups, float gain, size_t count, float* values) {
    const Floats d;
    const size_t lanes = hn::Lanes(d);
    size_t done = 0;
    for (; done + lanes <= count; done += lanes) {
        const auto levels = hn::Mul(hn::LoadU(d, groups + done), hn::Set(d, gain));
        for (size_t part = 0; part < Length; ++part, values += lanes) {
            const auto own = hn::SetTableIndices(d, &kPlaces<Length, true>[part * lanes]);
            hn::StoreU(hn::Add(hn::LoadU(d, values), hn::TableLookupLanes(levels, own)), d, values);
        }
    }
    return done;
}

void average_kernel(const float* values, size_t length, size_t count, float* groups) {
    constexpr std::array kByLength{average<1>, average<2>, average<3>, average<4>,
                                   average<5>, average<6>, average<7>, average<8>};
    const float scale = 1 / static_cast<float>(length);
    size_t group = length <= kByLength.size() ? kByLength[length - 1](values, count, groups) : 0;
    for (; group < count; ++group) {
        float sum = 0;
        for (size_t i = 0; i < length; ++i) sum += values[group * length + i];
        groups[group] = sum * scale;
    }
}

void add_to_groups_kernel(const float* groups, float gain, size_t length, size_t count,
                          float* values) {
    constexpr std::array kByLength{add<1>, add<2>, add<3>, add<4>, add<5>, add<6>, add<7>, add<8>};
    size_t group =
        length <= kByLength.size() ? kByLength[length - 1](groups, gain, count, values) : 0;
    for (; group < count; ++group) {
        const float level = gain * groups[group];
        for (size_t i = 0; i < length; ++i) values[group * length + i] += level;
    }
}

bool within_kernel(Span<const float> values, float limit) {
    // As integers, magnitudes keep their order, and a NaN is larger than any.
    const hn::RebindToSigned<Floats> d;
    auto largest = hn::Zero(d);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
        largest = hn::Max(largest, hn::BitCast(d, hn::Abs(hn::LoadU(Floats(), &values[i]))));
    }
    return hn::AllFalse(d, hn::Gt(largest, hn::BitCast(d, hn::Set(Floats(), limit)))) &&
           std::all_of(values.begin() + i, values.end(),
                       [limit](float value) { return std::fabs(value) <= limit; });
}

void shifted_kernel(const float* values, size_t count, float shift, float gain, float* out) {
    for (size_t i = 0; i < count; ++i) out[i] = (values[i] + shift) * gain;
}

Moments moments_kernel(float origin, Span<const float> values) {
    const Floats d;
    const size_t lanes = hn::Lanes(d);
    auto sum = hn::Zero(d);
    auto squares = hn::Zero(d);
    auto lowest = hn::Set(d, INFINITY);
    auto highest = hn::Set(d, -INFINITY);
    size_t i = 0;
    for (; i + 2 * lanes <= values.size(); i += 2 * lanes) {
        const auto a = hn::Sub(hn::LoadU(d, &values[i]), hn::Set(d, origin));
        const auto b = hn::Sub(hn::LoadU(d, &values[i + lanes]), hn::Set(d, origin));
        sum = hn::Add(sum, hn::Add(a, b));
        squares = hn::Add(squares, hn::MulAdd(a, a, hn::Mul(b, b)));
        lowest = hn::Min(lowest, hn::Min(a, b));
        highest = hn::Max(highest, hn::Max(a, b));
    }
    Moments moments{hn::GetLane(hn::SumOfLanes(d, sum)), hn::GetLane(hn::SumOfLanes(d, squares)),
                    hn::GetLane(hn::MinOfLanes(d, lowest)),
                    hn::GetLane(hn::MaxOfLanes(d, highest))};
    for (; i < values.size(); ++i) {
        const float value = values[i] - origin;
        moments = {moments.sum + value, moments.squares + value * value,
                   std::min(moments.lowest, value), std::max(moments.highest, value)};
    }
    return moments;
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(slide_kernel);
HWY_EXPORT(dot_kernel);
HWY_EXPORT(within_kernel);
HWY_EXPORT(shifted_kernel);
HWY_EXPORT(average_kernel);
HWY_EXPORT(add_to_groups_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(add_runs_kernel);
HWY_EXPORT(widen_kernel);
HWY_EXPORT(limited_kernel);
HWY_EXPORT(moments_kernel);

void sliding_products(Span<const float> pattern, const float* signal, Span<float> products) {
    HWY_DYNAMIC_DISPATCH(slide_kernel)(pattern, signal, products);
}

Moments moments_about(float origin, Span<const float> values) {
    return HWY_DYNAMIC_DISPATCH(moments_kernel)(origin, values);
}

void add_scaled(float gain, Span<const float> values, float* sums) {
    HWY_DYNAMIC_DISPATCH(add_scaled_kernel)(gain, values.data(), values.size(), sums);
}

void add_runs(Span<const float> first, const float* second, float* sums) {
    HWY_DYNAMIC_DISPATCH(add_runs_kernel)(first, second, sums);
}

void widen(Span<const int8_t> codes, float step, float* values) {
    HWY_DYNAMIC_DISPATCH(widen_kernel)(codes, step, values);
}

void copy_limited(Span<const float> values, float limit, float* out) {
    HWY_DYNAMIC_DISPATCH(limited_kernel)(values, limit, out);
}

void average_groups(Span<const float> values, Span<float> means) {
    HWY_DYNAMIC_DISPATCH(average_kernel)
    (values.data(), values.size() / means.size(), means.size(), means.data());
}

void add_to_groups(float gain, Span<const float> levels, Span<float> values) {
    HWY_DYNAMIC_DISPATCH(add_to_groups_kernel)
    (levels.data(), gain, values.size() / levels.size(), levels.size(), values.data());
}

bool all_within(Span<const float> values, float limit) {
    return HWY_DYNAMIC_DISPATCH(within_kernel)(values, limit);
}

void copy_shifted(Span<const float> values, float shift, float* out, float gain) {
    HWY_DYNAMIC_DISPATCH(shifted_kernel)(values.data(), values.size(), shift, gain, out);
}

float dot(Span<const float> first, const float* second) {
    return HWY_DYNAMIC_DISPATCH(dot_kernel)(first, second);
}

}  // namespace gr::fsofec
#endif
