#include "modem/ofdm/carrier_rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/ofdm/carrier_rows.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ofdm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kMaxLanes<float>>;
using Parts = hn::Vec<Tag>;

struct Points {
    Parts real;
    Parts imag;
};

HWY_INLINE Points load(const float* row, size_t width) {
    return {hn::Load(Tag(), row), hn::Load(Tag(), row + width)};
}

HWY_INLINE void store(const Points& points, float* row, size_t width) {
    hn::Store(points.real, Tag(), row);
    hn::Store(points.imag, Tag(), row + width);
}

HWY_INLINE Points times(const Points& a, const Points& b) {
    return {hn::NegMulAdd(a.imag, b.imag, a.real * b.real),
            hn::MulAdd(a.imag, b.real, a.real * b.imag)};
}

HWY_INLINE Points times_conjugate(const Points& a, const Points& b) {
    return {hn::MulAdd(a.imag, b.imag, a.real * b.real),
            hn::NegMulAdd(a.real, b.imag, a.imag * b.real)};
}

HWY_INLINE Parts norm(const Points& a) {
    return hn::MulAdd(a.real, a.real, a.imag * a.imag);
}

HWY_INLINE Points phasors(Parts angles) {
    return {hn::Cos(Tag(), angles), hn::Sin(Tag(), angles)};
}

void turn_kernel(const Carriers& carriers, float delay, float* row) {
    const Tag d;
    // Turning on from one vector to the next gathers rounding errors, so it starts afresh at times.
    constexpr size_t kRun = 8 * hn::MaxLanes(d);
    const size_t width = carriers.width;
    const float* frequencies = carriers.frequencies.data();
    const float spacing = (frequencies[kMaxLanes<float>] - frequencies[0]) / kMaxLanes<float>;
    const Points step = phasors(hn::Set(d, delay * spacing * hn::MaxLanes(d)));
    for (size_t first = 0; first < width; first += kRun) {
        Points phases = phasors(hn::Load(d, frequencies + first) * hn::Set(d, delay));
        for (size_t c = first; c < std::min(first + kRun, width); c += hn::Lanes(d)) {
            store(times(load(row + c, width), phases), row + c, width);
            phases = times(phases, step);
        }
    }
}

void equalize_kernel(const Carriers& carriers, const float* row, float* equalized) {
    const size_t width = carriers.width;
    const float* inverses = carriers.inverse_gains.data();
    for (size_t c = 0; c < width; c += hn::Lanes(Tag())) {
        store(times(load(row + c, width), load(inverses + c, width)), equalized + c, width);
    }
}

float add_kernel(Carriers& carriers, const float* row, const float* equalized, const float* means,
                 const float* energies) {
    const Tag d;
    const size_t width = carriers.width;
    const auto add = [d](Parts terms, float* sums)
                         HWY_ATTR { hn::Store(hn::Load(d, sums) + terms, d, sums); };
    Parts turn = hn::Zero(d);
    Parts weight = hn::Zero(d);
    for (size_t c = 0; c < width; c += hn::Lanes(d)) {
        const Points received = load(row + c, width);
        const Points sent = load(means + c, width);
        const Points energy = load(energies + c, width);
        const Points product = times_conjugate(received, sent);
        add(product.real, &carriers.products[c]);
        add(product.imag, &carriers.products[width + c]);
        add(energy.real + energy.imag, &carriers.sent[c]);
        add(norm(received), &carriers.received[c]);
        const Parts frequency = hn::Load(d, &carriers.frequencies[c]);
        const Parts lever = frequency * hn::Load(d, &carriers.snrs[c]);
        turn = hn::MulAdd(lever, times_conjugate(load(equalized + c, width), sent).imag, turn);
        weight = hn::MulAdd(lever * frequency, norm(sent), weight);
    }
    return -hn::GetLane(hn::SumOfLanes(d, turn)) / (hn::GetLane(hn::SumOfLanes(d, weight)) + 1e-6F);
}

}  // namespace gr::fsofec::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::ofdm {

HWY_EXPORT(turn_kernel);
HWY_EXPORT(equalize_kernel);
HWY_EXPORT(add_kernel);

Carriers::Carriers(size_t count)
    : width(round_up(count, kMaxLanes<float>)),
      frequencies(width + 1),
      snrs(width),
      inverse_gains(2 * width),
      products(2 * width),
      received(width),
      sent(width) {}

void split(Span<const Qam::Point> points, Span<float> row) {
    for (size_t c = 0; c < points.size(); ++c) {
        row[c] = points[c].real();
        row[row.size() / 2 + c] = points[c].imag();
    }
}

void join(Span<const float> row, Span<Qam::Point> points) {
    auto* parts = reinterpret_cast<float*>(points.data());
    for (size_t c = 0; c < points.size(); ++c) {
        parts[2 * c] = row[c];
        parts[2 * c + 1] = row[row.size() / 2 + c];
    }
}

void turn_row(const Carriers& carriers, double delay, float* row) {
    HWY_DYNAMIC_DISPATCH(turn_kernel)(carriers, static_cast<float>(delay), row);
}

void equalize_row(const Carriers& carriers, const float* row, float* equalized) {
    HWY_DYNAMIC_DISPATCH(equalize_kernel)(carriers, row, equalized);
}

float add_row(Carriers& carriers, const float* row, const float* equalized, const float* means,
              const float* energies) {
    return HWY_DYNAMIC_DISPATCH(add_kernel)(carriers, row, equalized, means, energies);
}

}  // namespace gr::fsofec::ofdm
#endif
