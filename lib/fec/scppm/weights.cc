// From a codeword's log-likelihoods to the inner decoder's rows of weights.
#include <hwy/cache_control.h>

#include <algorithm>

#include "fec/scppm/state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/scppm/weights.cc"
#include <hwy/foreach_target.h>

#include "fec/scppm/trellis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::scppm::HWY_NAMESPACE {

/// 2^x for x from 0 to kWeightOctaves, linear between the powers of two. As an LLR, that is within
/// 0.03 of a constant. The sum's mantissa is x in fixed point, and the shift makes it an exponent.
HWY_INLINE Row power_of_two(Row x) {
    const auto fixed =
        hn::BitCast(hn::RebindToUnsigned<Pieces>(), hn::Add(x, hn::Set(Pieces(), 383)));
    return hn::BitCast(Pieces(), hn::ShiftRight<1>(hn::ShiftLeft<9>(fixed)));
}

/// Copies one step's symbol of each piece into the lanes of `rows`. Spare lanes get 0.
HWY_INLINE void gather_symbols(Span<const float> llrs, size_t order, size_t steps, size_t step,
                               float* rows) {
    using Four = hn::CappedTag<float, 4>;
    static constexpr std::array<float, 256> kNothing{};
    for (size_t lane = 0; lane < kLanes; lane += 4) {
        std::array<const float*, 4> symbols{};
        for (size_t i = 0; i < 4; ++i) {
            const size_t first = ((lane + i) * steps + step) * order;
            symbols[i] = first < llrs.size() ? &llrs[first] : kNothing.data();
            hwy::Prefetch(&llrs[std::min(first + 4 * order, llrs.size() - 1)]);
        }
        for (size_t slot = 0; slot < order; slot += hn::Lanes(Four())) {
            float* corner = rows + slot * kLanes + lane;
#if HWY_TARGET == HWY_SCALAR
            for (size_t i = 0; i < 4; ++i) corner[i] = symbols[i][slot];
#else
            const Four d;
            const auto a = hn::LoadU(d, symbols[0] + slot);
            const auto b = hn::LoadU(d, symbols[1] + slot);
            const auto c = hn::LoadU(d, symbols[2] + slot);
            const auto e = hn::LoadU(d, symbols[3] + slot);
            const auto low = hn::InterleaveLower(d, a, c);
            const auto high = hn::InterleaveUpper(d, a, c);
            const auto other_low = hn::InterleaveLower(d, b, e);
            const auto other_high = hn::InterleaveUpper(d, b, e);
            hn::Store(hn::InterleaveLower(d, low, other_low), d, corner);
            hn::Store(hn::InterleaveUpper(d, low, other_low), d, corner + kLanes);
            hn::Store(hn::InterleaveLower(d, high, other_high), d, corner + 2 * kLanes);
            hn::Store(hn::InterleaveUpper(d, high, other_high), d, corner + 3 * kLanes);
#endif
        }
    }
}

/// From log-likelihoods to weights, in place. Returns how many of the symbols tell anything.
HWY_INLINE size_t weigh_symbols(size_t order, float* rows) {
    const Pieces d;
    const Row limit = hn::Set(d, 1e6F);
    const auto load = [&](size_t slot) HWY_ATTR {
        const Row llr = load_row(rows, slot);
        return hn::IfThenElseZero(hn::Eq(llr, llr), hn::Min(llr, limit));
    };
    Row most = hn::Neg(limit);
    Row least = limit;
    for (size_t slot = 0; slot < order; ++slot) {
        most = hn::Max(most, load(slot));
        least = hn::Min(least, load(slot));
    }
    for (size_t slot = 0; slot < order; ++slot) {
        const Row octaves =
            add_times(hn::Set(d, kWeightOctaves), hn::Set(d, 1.442695F), hn::Sub(load(slot), most));
        store_row(power_of_two(hn::Max(octaves, hn::Zero(d))), rows, slot);
    }
    return hn::CountTrue(d, hn::Gt(most, least));
}

size_t weigh_slots(Span<const float> llrs, ScppmDecoder::State& state) {
    const size_t order = size_t{1} << state.symbol_bits;
    const size_t steps = state.inner.steps;
    size_t telling = 0;
    // One step behind, since a wide load waits long for narrow stores.
    for (size_t step = 0; step <= steps; ++step) {
        float* rows = state.weights.data() + step * order * kLanes;
        if (step < steps) gather_symbols(llrs, order, steps, step, rows);
        for (size_t lane = 0; step > 0 && lane < kLanes; lane += hn::Lanes(Pieces())) {
            telling += weigh_symbols(order, rows - order * kLanes + lane);
        }
    }
    return telling;
}

}  // namespace gr::fsofec::scppm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::scppm {

HWY_EXPORT(weigh_slots);

size_t load_weights(Span<const float> llrs, ScppmDecoder::State& state) {
    return HWY_DYNAMIC_DISPATCH(weigh_slots)(llrs, state);
}

}  // namespace gr::fsofec::scppm
#endif
