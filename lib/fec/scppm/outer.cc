// The convolutional code. A state is twice the last input plus the one before. Generator 5 gives a
// step's first bit, and generator 7 the others.
#include "fec/scppm/state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/scppm/outer.cc"
#include <hwy/foreach_target.h>

#include "fec/scppm/trellis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::scppm::HWY_NAMESPACE {

// This leaves the least likely state, and the product of two of the likeliest, within a float.
constexpr uint32_t kStateOctaves = 36;

struct States {
    Row s0, s1, s2, s3;
};

struct Odds {
    Row five, seven, both;
};

HWY_INLINE States rescaled(States own) {
    const Row scale =
        scale_for(hn::Max(hn::Max(own.s0, own.s1), hn::Max(own.s2, own.s3)), kStateOctaves);
    return {hn::Mul(own.s0, scale), hn::Mul(own.s1, scale), hn::Mul(own.s2, scale),
            hn::Mul(own.s3, scale)};
}

HWY_INLINE Row sum_of_products(Row a, Row b, Row c, Row d) {
    return add_times(hn::Mul(a, b), c, d);
}

HWY_INLINE Odds odds_of(const Exchange& exchange, size_t bit, size_t bits) {
    const Row first = exchange.prior(bit);
    if (bits == 1) return {hn::Set(Pieces(), 1), first, first};
    const Row second = exchange.prior(bit + 1);
    const Row seven = bits == 2 ? second : hn::Mul(second, exchange.prior(bit + 2));
    return {first, seven, hn::Mul(first, seven)};
}

HWY_INLINE void store_states(States own, float* rows) {
    store_row(own.s0, rows, 0);
    store_row(own.s1, rows, 1);
    store_row(own.s2, rows, 2);
    store_row(own.s3, rows, 3);
}

HWY_INLINE States load_seam(const Seams<4>& seams, size_t lane) {
    const Pieces d;
    return {hn::LoadU(d, &seams[0][lane]), hn::LoadU(d, &seams[1][lane]),
            hn::LoadU(d, &seams[2][lane]), hn::LoadU(d, &seams[3][lane])};
}

HWY_INLINE void store_seam(States own, Seams<4>& seams, size_t lane) {
    hn::StoreU(own.s0, Pieces(), &seams[0][lane]);
    hn::StoreU(own.s1, Pieces(), &seams[1][lane]);
    hn::StoreU(own.s2, Pieces(), &seams[2][lane]);
    hn::StoreU(own.s3, Pieces(), &seams[3][lane]);
}

HWY_INLINE void give_extrinsic(States alpha, States beta, Odds odds, const Exchange& exchange,
                               size_t bit, size_t bits) {
    const Row neither = sum_of_products(alpha.s0, beta.s0, alpha.s1, beta.s2);
    const Row both = sum_of_products(alpha.s0, beta.s2, alpha.s1, beta.s0);
    const Row only_seven = sum_of_products(alpha.s2, beta.s1, alpha.s3, beta.s3);
    const Row only_five = sum_of_products(alpha.s2, beta.s3, alpha.s3, beta.s1);
    const Row seven =
        hn::Div(add_times(only_seven, odds.five, both), add_times(neither, odds.five, only_five));
    if (bits == 1) return exchange.give(bit, seven);
    const Row five =
        hn::Div(add_times(only_five, odds.seven, both), add_times(neither, odds.seven, only_seven));
    exchange.give(bit, five);
    if (bits == 2) return exchange.give(bit + 1, seven);
    exchange.give(bit + 1, hn::Mul(seven, exchange.prior(bit + 2)));
    exchange.give(bit + 2, hn::Mul(seven, exchange.prior(bit + 1)));
}

bool outer_iteration(ScppmDecoder::State& state) {
    const hn::RebindToUnsigned<Pieces> words;
    Trellis<4>& trellis = state.outer;
    const size_t steps = trellis.steps;
    const auto bits_of_step = state.bits_of_step;
    auto syndrome = hn::Zero(words);
    for (size_t lane = kLanes; lane > 0;) {
        lane -= hn::Lanes(words);
        const Exchange exchange(trellis, state.inner, lane);
        size_t bit = 0;
        float* forward = &trellis.forward[lane];
        States alpha = load_seam(trellis.forward_seams, lane);
        for (size_t step = 0; step < steps; ++step, forward += 4 * kLanes) {
            store_states(alpha, forward);
            const Odds odds = odds_of(exchange, bit, bits_of_step[step % 2]);
            bit += bits_of_step[step % 2];
            alpha = rescaled({add_times(alpha.s0, odds.both, alpha.s1),
                              sum_of_products(odds.seven, alpha.s2, odds.five, alpha.s3),
                              add_times(alpha.s1, odds.both, alpha.s0),
                              sum_of_products(odds.five, alpha.s2, odds.seven, alpha.s3)});
        }
        store_seam(alpha, trellis.forward_seams, lane);
        States beta = load_seam(trellis.backward_seams, lane);
        float* decisions = &state.decisions[lane];
        const uint32_t* toggles = &state.syndromes[lane];
        for (size_t step = steps; step-- > 0;) {
            const Row decision = hn::Sub(sum_of_products(alpha.s2, beta.s2, alpha.s3, beta.s3),
                                         sum_of_products(alpha.s0, beta.s0, alpha.s1, beta.s1));
            store_row(decision, decisions, step);
            const auto is_one = hn::RebindMask(words, hn::Gt(decision, hn::Zero(Pieces())));
            syndrome = hn::Xor(
                syndrome, hn::IfThenElseZero(is_one, hn::Load(words, toggles + step * kLanes)));
            const size_t bits = bits_of_step[step % 2];
            bit -= bits;
            forward -= 4 * kLanes;
            alpha = {load_row(forward, 0), load_row(forward, 1), load_row(forward, 2),
                     load_row(forward, 3)};
            const Odds odds = odds_of(exchange, bit, bits);
            give_extrinsic(alpha, beta, odds, exchange, bit, bits);
            beta = rescaled({add_times(beta.s0, odds.both, beta.s2),
                             add_times(beta.s2, odds.both, beta.s0),
                             sum_of_products(odds.seven, beta.s1, odds.five, beta.s3),
                             sum_of_products(odds.five, beta.s1, odds.seven, beta.s3)});
        }
        store_seam(beta, trellis.backward_seams, lane);
    }
    std::array<uint32_t, kLanes> parts{};
    hn::StoreU(syndrome, words, parts.data());
    uint32_t total = state.syndrome_of_zeros;
    for (const uint32_t part : parts) total ^= part;
    return total == 0;
}

}  // namespace gr::fsofec::scppm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::scppm {

HWY_EXPORT(outer_iteration);

bool decode_outer(ScppmDecoder::State& state) {
    return HWY_DYNAMIC_DISPATCH(outer_iteration)(state);
}

}  // namespace gr::fsofec::scppm
#endif
