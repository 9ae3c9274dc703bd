#include "fec/polar/pairs.h"

#include "fec/octets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/polar/pairs.cc"
#include <hwy/foreach_target.h>

#include "fec/polar/butterfly-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {

class PairKernel {
public:
    using Tag = hn::CappedTag<int8_t, PairDecoder::kMostLanes>;

    // Until the first fork, the second path is a very unlikely copy of the first.
    explicit PairKernel(PairDecoder::State& state) : state_(state), lead_(hn::Set(d_, INT8_MAX)) {}

    void decode() {
        int8_t* root = llrs(state_.n);
        const int8_t* channel = state_.channel.data();
        for (size_t i = 0, n = state_.n; i < n; ++i) {
            const Lanes llr = hn::Load(d_, channel + i * kRow);
            store({llr, llr}, root, i);
        }
        decode_node(1, state_.n, state_.decisions.data());
        const Lanes best = decided(d_, lead_);
        const int8_t* decisions = state_.decisions.data();
        for (size_t first = 0, n = state_.n; first < n; first += 8) {
            Pair octets{hn::Zero(d_), hn::Zero(d_)};
            for (size_t i = first; i < first + 8; ++i) {
                const Pair bits = load(decisions, i);
                octets = {hn::Sub(hn::Add(octets.first, octets.first), bits.first),
                          hn::Sub(hn::Add(octets.second, octets.second), bits.second)};
            }
            store(moved({best, hn::Not(best)}, octets), state_.octets.data(), first / 8);
        }
    }

private:
    using Lanes = hn::Vec<Tag>;
    static constexpr size_t kRow = PairDecoder::kMostLanes;

    /// A value for each path. As origins, they are -1 where the path comes from the second.
    struct Pair {
        Lanes first;
        Lanes second;
    };
    /// What a leaf's LLRs say to one path.
    struct Weakest {
        Lanes least;
        Lanes next;
        Lanes odd;
    };

    int8_t* llrs(size_t size) const { return state_.llrs.data() + size * 2 * kRow; }

    static HWY_INLINE Pair load(const int8_t* rows, size_t i) {
        return {hn::Load(Tag(), rows + 2 * i * kRow), hn::Load(Tag(), rows + (2 * i + 1) * kRow)};
    }
    static HWY_INLINE void store(const Pair& pair, int8_t* rows, size_t i) {
        hn::Store(pair.first, Tag(), rows + 2 * i * kRow);
        hn::Store(pair.second, Tag(), rows + (2 * i + 1) * kRow);
    }
    static HWY_INLINE Lanes from(Lanes origin, const Pair& pair) {
        return hn::IfVecThenElse(origin, pair.second, pair.first);
    }
    static HWY_INLINE Pair moved(const Pair& origins, const Pair& pair) {
        return {from(origins.first, pair), from(origins.second, pair)};
    }
    static HWY_INLINE Lanes equal(Lanes a, Lanes b) { return hn::VecFromMask(Tag(), hn::Eq(a, b)); }

    Pair decode_node(size_t node, size_t size, int8_t* decisions) {
        switch (state_.nodes[node]) {
            case Node::frozen:
                return decode_frozen(size, decisions);
            case Node::free:
                return decode_by_flips<false>(size, decisions);
            case Node::parity:
                return decode_by_flips<true>(size, decisions);
            default:
                return decode_halves(node, size / 2, decisions);
        }
    }

    Pair decode_halves(size_t node, size_t half, int8_t* decisions) {
        const int8_t* in = llrs(2 * half);
        int8_t* child = llrs(half);
        for (size_t i = 0; i < half; ++i) {
            const Pair a = load(in, i);
            const Pair b = load(in, half + i);
            store({left_llr(a.first, b.first), left_llr(a.second, b.second)}, child, i);
        }
        const Pair left = decode_node(2 * node, half, decisions);
        for (size_t i = 0; i < half; ++i) {
            const Pair a = moved(left, load(in, i));
            const Pair b = moved(left, load(in, half + i));
            const Pair bits = load(decisions, i);
            store({right_llr(d_, a.first, b.first, bits.first),
                   right_llr(d_, a.second, b.second, bits.second)},
                  child, i);
        }
        const Pair right = decode_node(2 * node + 1, half, decisions + half * 2 * kRow);
        for (size_t i = 0; i < half; ++i) {
            const Pair a = moved(right, load(decisions, i));
            const Pair b = load(decisions, half + i);
            store({hn::Xor(a.first, b.first), hn::Xor(a.second, b.second)}, decisions, i);
        }
        return moved(right, left);
    }

    Pair decode_frozen(size_t size, int8_t* decisions) {
        const int8_t* in = llrs(size);
        const Lanes zero = hn::Zero(d_);
        Lanes lead = lead_;
        for (size_t i = 0; i < size; ++i) {
            const Pair llr = load(in, i);
            lead = hn::SaturatedAdd(lead,
                                    hn::Sub(hn::Min(llr.first, zero), hn::Min(llr.second, zero)));
            store({zero, zero}, decisions, i);
        }
        lead_ = lead;
        return {zero, hn::Set(d_, -1)};
    }

    /// Without a parity check, a bit of no weight stands for the one that would absorb a flip.
    template <bool EvenParity>
    HWY_INLINE Weakest find_weakest(const int8_t* in, size_t size) const {
        const Lanes surest = hn::Set(d_, INT8_MAX);
        Weakest weakest{EvenParity ? surest : hn::Zero(d_), surest, hn::Zero(d_)};
        for (size_t i = 0; i < size; ++i) {
            const Lanes llr = hn::Load(d_, in + 2 * i * kRow);
            weakest.next = hn::Min(weakest.next, hn::Max(weakest.least, hn::Abs(llr)));
            if constexpr (EvenParity) {
                weakest.least = hn::Min(weakest.least, hn::Abs(llr));
                weakest.odd = hn::Xor(weakest.odd, llr);
            }
        }
        weakest.odd = decided(d_, weakest.odd);
        return weakest;
    }

    // The likelier path becomes the first. Its second choice replaces the other path, if likelier.
    template <bool EvenParity>
    Pair decode_by_flips(size_t size, int8_t* decisions) {
        const int8_t* in = llrs(size);
        const Weakest a = find_weakest<EvenParity>(in, size);
        const Weakest b = find_weakest<EvenParity>(in + kRow, size);
        const Lanes lead =
            hn::SaturatedAdd(lead_, hn::Sub(hn::And(b.odd, b.least), hn::And(a.odd, a.least)));
        const Lanes best = decided(d_, lead);
        const Lanes gap = hn::Abs(hn::Max(lead, hn::Set(d_, -INT8_MAX)));
        const Lanes next = from(best, {a.next, b.next});
        const Lanes rebalance =
            from(best, {negate_where(a.odd, a.least), negate_where(b.odd, b.least)});
        const Lanes cost = hn::SaturatedAdd(next, rebalance);
        const Lanes forks = hn::VecFromMask(d_, hn::Lt(cost, gap));
        lead_ = hn::Min(cost, gap);
        const Pair origins{best, hn::Not(hn::Xor(best, forks))};

        const Pair least = moved(origins, {a.least, b.least});
        Pair toggle = moved(origins, {a.odd, b.odd});
        toggle.second = hn::Xor(toggle.second, forks);
        Pair unseen{hn::Set(d_, EvenParity ? -1 : 0), hn::Set(d_, EvenParity ? -1 : 0)};
        Lanes to_flip = forks;
        for (size_t i = 0; i < size; ++i) {
            const Pair llr = moved(origins, load(in, i));
            const Pair is_least{hn::And(unseen.first, equal(hn::Abs(llr.first), least.first)),
                                hn::And(unseen.second, equal(hn::Abs(llr.second), least.second))};
            const Lanes is_next =
                hn::AndNot(is_least.second, hn::And(to_flip, equal(hn::Abs(llr.second), next)));
            unseen = {hn::Xor(unseen.first, is_least.first),
                      hn::Xor(unseen.second, is_least.second)};
            to_flip = hn::Xor(to_flip, is_next);
            store({hn::Xor(decided(d_, llr.first), hn::And(is_least.first, toggle.first)),
                   hn::Xor(decided(d_, llr.second),
                           hn::Or(hn::And(is_least.second, toggle.second), is_next))},
                  decisions, i);
        }
        return origins;
    }

    PairDecoder::State& state_;
    Tag d_;
    Lanes lead_;
};

size_t pair_lanes() {
    return hn::Lanes(PairKernel::Tag());
}

void decode_pairs(PairDecoder::State& state) {
    PairKernel(state).decode();
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::polar {

HWY_EXPORT(pair_lanes);
HWY_EXPORT(decode_pairs);

PairDecoder::PairDecoder(const PolarCode& code)
    : state_{code.n(), classify_nodes(code), {}, {}, {}, {}} {
    state_.llrs.resize(4 * code.n() * kMostLanes);
    state_.decisions.resize(2 * round_up(code.n(), 8) * kMostLanes);
    state_.channel.resize(code.n() * kMostLanes);
    state_.octets.resize(2 * round_up(code.n(), 8) / 8 * kMostLanes);
}

size_t PairDecoder::lanes() {
    return HWY_DYNAMIC_DISPATCH(pair_lanes)();
}

void PairDecoder::load(size_t lane, const int8_t* llrs) {
    int8_t* column = &state_.channel[lane];
    const size_t n = state_.n;
    HWY_UNROLL(8)
    for (size_t i = 0; i < n; ++i) column[i * kMostLanes] = llrs[i];
}

void PairDecoder::decode() {
    HWY_DYNAMIC_DISPATCH(decode_pairs)(state_);
}

void PairDecoder::codeword(size_t lane, size_t rank, uint8_t* bits) const {
    unpack_octets(&state_.octets[rank * kMostLanes + lane], 2 * kMostLanes, state_.n, bits);
}

}  // namespace gr::fsofec::polar
#endif
