#include "modem/ofdm/qam_lanes.h"

#include <algorithm>
#include <array>

#include "aligned.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/ofdm/qam_lanes.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::qam::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kMaxLanes<float>>;
using Parts = hn::Vec<Tag>;

HWY_INLINE Parts all(float value) {
    return hn::Set(Tag(), value);
}

/// ln(e^a + e^b), to within 3e-5. Two series are several times quicker than exp and log.
HWY_INLINE Parts log_sum(Parts a, Parts b) {
    const Parts t = hn::Min(hn::AbsDiff(a, b), all(14)) * all(-1.0F / 16);
    Parts ratio =
        all(1) + t * (all(1) + t * (all(0.5F) + t * (all(1.0F / 6) + t * all(1.0F / 24))));
    for (int squaring = 0; squaring < 4; ++squaring) ratio = ratio * ratio;
    const Parts z = ratio / (all(2) + ratio);
    const Parts square = z * z;
    return hn::Max(a, b) +
           z * (all(2) +
                square * (all(2.0F / 3) + square * (all(2.0F / 5) + square * all(2.0F / 7))));
}

/// Each bit's LLRs for a vector of parts, highest bit first.
template <size_t Bits>
HWY_INLINE void demap_parts(const float* levels, Parts values, Parts snrs, LlrRule rule,
                            Parts* llrs) {
    const auto join = [rule](Parts a, Parts b) HWY_ATTR {
        return rule == LlrRule::exact ? log_sum(a, b) : hn::Max(a, b);
    };
    Parts metrics[1U << Bits];
    for (size_t code = 0; code < std::size(metrics); ++code) {
        const Parts error = values - all(levels[code]);
        metrics[code] = error * error * hn::Neg(snrs);
    }
    for (size_t bit = 0; bit < Bits; ++bit) {
        const size_t half = std::size(metrics) >> (bit + 1);
        Parts zero = metrics[0];
        Parts one = metrics[half];
        for (size_t i = 1; i < half; ++i) {
            zero = join(zero, metrics[i]);
            one = join(one, metrics[half + i]);
        }
        llrs[bit] = one - zero;
        for (size_t i = 0; half > 1 && i < half; ++i)
            metrics[i] = join(metrics[i], metrics[half + i]);
    }
}

template <size_t Bits>
void demap_points(const float* levels, Span<const Qam::Point> points, Span<const float> snrs,
                  LlrRule rule, float* llrs) {
    constexpr size_t kPoints = 64;
    HWY_ALIGN float values[2 * kPoints] = {};
    HWY_ALIGN float scales[2 * kPoints] = {};
    HWY_ALIGN float by_bit[Bits][2 * kPoints];
    size_t carrier = 0;
    for (size_t first = 0; first < points.size(); first += kPoints) {
        const size_t count = std::min(kPoints, points.size() - first);
        std::copy_n(reinterpret_cast<const float*>(&points[first]), 2 * count, values);
        for (size_t done = 0; done < count;) {
            const size_t run = std::min(count - done, snrs.size() - carrier);
            for (size_t i = 0; i < run; ++i)
                scales[2 * (done + i)] = scales[2 * (done + i) + 1] = snrs[carrier + i];
            done += run;
            carrier = carrier + run == snrs.size() ? 0 : carrier + run;
        }
        for (size_t i = 0; i < 2 * count; i += hn::Lanes(Tag())) {
            Parts own[Bits];
            demap_parts<Bits>(levels, hn::Load(Tag(), values + i), hn::Load(Tag(), scales + i),
                              rule, own);
            for (size_t bit = 0; bit < Bits; ++bit) hn::Store(own[bit], Tag(), by_bit[bit] + i);
        }
        for (size_t i = 0; i < 2 * count; ++i) {
            for (size_t bit = 0; bit < Bits; ++bit)
                llrs[(2 * first + i) * Bits + bit] = by_bit[bit][i];
        }
    }
}

void demap_kernel(Span<const float> levels, Span<const Qam::Point> points, Span<const float> snrs,
                  LlrRule rule, Span<float> llrs) {
    constexpr std::array kByBits{demap_points<1>, demap_points<2>, demap_points<3>,
                                 demap_points<4>};
    kByBits.at(hwy::FloorLog2(levels.size()) - 1)(levels.data(), points, snrs, rule, llrs.data());
}

struct Beliefs {
    Parts mean;
    Parts energy;
};

/// Unless the noise is as large as the distance between levels, only the nearest two matter.
HWY_INLINE Beliefs weigh_nearest(float unit, float half_levels, Parts values, Parts snrs) {
    const Parts outermost = all(half_levels - 1);
    const Parts place =
        hn::Round(hn::Clamp(values * all(0.5F / unit), hn::Neg(outermost), outermost));
    const Parts border = place * all(2 * unit);
    // A Pade approximant of tanh. It passes 1 within this range, so a clear decision is a sure one.
    const Parts x = hn::Clamp(all(2 * unit) * (values - border) * snrs, all(-6), all(6));
    const Parts square = x * x;
    const Parts above =
        hn::MulAdd(hn::MulAdd(square + all(378), square, all(17325)), square, all(135135));
    const Parts below =
        hn::MulAdd(hn::MulAdd(hn::MulAdd(square, all(28), all(3150)), square, all(62370)), square,
                   all(135135));
    const Parts lean = all(unit) * hn::Clamp(x * above / below, all(-1), all(1));
    return {border + lean, hn::MulAdd(border, border + lean + lean, all(unit * unit))};
}

HWY_INLINE Beliefs weigh_all(Span<const float> levels, Parts values, Parts snrs) {
    Parts total = all(0);
    Beliefs sums{all(0), all(0)};
    for (const float level : levels) {
        const Parts error = values - all(level);
        const Parts weight = hn::Exp(Tag(), hn::Neg(hn::Min(error * error * snrs, all(60))));
        total = total + weight;
        sums = {sums.mean + weight * all(level), sums.energy + weight * all(level * level)};
    }
    return {sums.mean / total, sums.energy / total};
}

HWY_INLINE void believe_vector(Span<const float> levels, float unit, const float* parts,
                               const float* own_snrs, float* means, float* energies) {
    const Tag d;
    const Parts values = hn::LoadU(d, parts);
    const Parts snrs = hn::LoadU(d, own_snrs);
    Beliefs beliefs = weigh_nearest(unit, static_cast<float>(levels.size()) / 2, values, snrs);
    const auto is_blurred = all(unit * unit) * snrs < all(1);
    if (!hn::AllFalse(d, is_blurred)) {
        const Beliefs blurred = weigh_all(levels, values, snrs);
        beliefs = {hn::IfThenElse(is_blurred, blurred.mean, beliefs.mean),
                   hn::IfThenElse(is_blurred, blurred.energy, beliefs.energy)};
    }
    hn::StoreU(beliefs.mean, d, means);
    hn::StoreU(beliefs.energy, d, energies);
}

void believe_kernel(Span<const float> levels, Span<const float> parts, const float* snrs,
                    float* means, float* energies) {
    // Half the distance between levels. The first is the lowest.
    const float unit = levels[0] / (1 - static_cast<float>(levels.size()));
    size_t i = 0;
    for (; i + hn::Lanes(Tag()) <= parts.size(); i += hn::Lanes(Tag())) {
        believe_vector(levels, unit, &parts[i], snrs + i, means + i, energies + i);
    }
    if (i == parts.size()) return;
    float rest[4][kMaxLanes<float>] = {};
    std::copy(&parts[i], parts.end(), rest[0]);
    std::copy(snrs + i, snrs + parts.size(), rest[1]);
    believe_vector(levels, unit, rest[0], rest[1], rest[2], rest[3]);
    std::copy_n(rest[2], parts.size() - i, means + i);
    std::copy_n(rest[3], parts.size() - i, energies + i);
}

}  // namespace gr::fsofec::qam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::qam {

HWY_EXPORT(demap_kernel);
HWY_EXPORT(believe_kernel);

void demap(Span<const float> levels, Span<const Qam::Point> points, Span<const float> snrs,
           LlrRule rule, Span<float> llrs) {
    HWY_DYNAMIC_DISPATCH(demap_kernel)(levels, points, snrs, rule, llrs);
}

void believe(Span<const float> levels, Span<const float> parts, const float* snrs, float* means,
             float* energies) {
    HWY_DYNAMIC_DISPATCH(believe_kernel)(levels, parts, snrs, means, energies);
}

}  // namespace gr::fsofec::qam
#endif
