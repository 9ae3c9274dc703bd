// Layered min-sum in 16 bits, normalized by 13/16.
#include <algorithm>

#include "aligned.h"
#include "fec/ldpc/engine.h"
#include "fec/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/layered.cc"
#include <hwy/foreach_target.h>

#include "fec/ldpc/syndrome-inl.h"

#ifndef FSOFEC_LDPC_LAYERED_STATE
#define FSOFEC_LDPC_LAYERED_STATE
namespace gr::fsofec::ldpc {

struct LayeredState {
    Graph graph;
    int16_t cap = 0;
    std::vector<size_t> run_end{};  // For each check, the first later one of another degree.
    AlignedVector<int16_t> beliefs{};
    AlignedVector<int16_t> messages{};
    AlignedVector<int16_t> scratch{};
    std::vector<int16_t> waiting{};  // A row for each lane: the LLRs that it starts on.
    std::vector<LaneSet> ones{};     // For each bit, the lanes that decide on 1.
    AlignedVector<int16_t> fresh{};  // -1 in lanes whose messages are those of an earlier codeword.
};

}  // namespace gr::fsofec::ldpc
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {

using FixedTag = hn::CappedTag<int16_t, kMaxLanes<int16_t>>;

size_t fixed_lanes() {
    return hn::Lanes(FixedTag());
}

using Fixed = hn::Vec<FixedTag>;

/// `extrinsics` has room for a vector for each of `variables`.
template <class Degree>
HWY_INLINE void update_check(const uint32_t* variables, Degree degree,
                             int16_t* HWY_RESTRICT beliefs, int16_t* HWY_RESTRICT message,
                             Fixed fresh, Fixed cap, Fixed* extrinsics) {
    const FixedTag d;
    constexpr size_t kLanes = hn::MaxLanes(d);
    auto least = cap;
    auto second = cap;
    auto signs = hn::Zero(d);
    for (size_t e = 0; e < degree; ++e) {
        const auto own = hn::AndNot(fresh, hn::Load(d, message + e * kLanes));
        extrinsics[e] = hn::Sub(hn::Load(d, beliefs + variables[e] * kLanes), own);
        const auto magnitude = hn::Abs(extrinsics[e]);
        second = hn::Min(second, hn::Max(least, magnitude));
        least = hn::Min(least, magnitude);
        signs = hn::Xor(signs, extrinsics[e]);
    }
    const auto normalized = [&](Fixed m) HWY_ATTR {
        return hn::Sub(m, hn::MulHigh(m, hn::Set(d, 3 << 12)));
    };
    const auto odd = hn::ShiftRight<15>(signs);
    const auto for_others = hn::Sub(hn::Xor(normalized(least), odd), odd);
    const auto for_weakest = hn::Sub(hn::Xor(normalized(second), odd), odd);
    for (size_t e = 0; e < degree; ++e) {
        const auto unsigned_update =
            hn::IfThenElse(hn::Eq(hn::Abs(extrinsics[e]), least), for_weakest, for_others);
        const auto negative = hn::ShiftRight<15>(extrinsics[e]);
        const auto update = hn::Sub(hn::Xor(unsigned_update, negative), negative);
        hn::Store(update, d, message + e * kLanes);
        hn::Store(hn::Add(extrinsics[e], update), d, beliefs + variables[e] * kLanes);
    }
}

/// The checks from `check` on, as long as they have this degree: its loops then unroll, and the
/// extrinsic values stay in registers.
template <size_t Degree>
size_t update_run(LayeredState& state, size_t check) {
    const FixedTag d;
    const Graph& graph = state.graph;
    const auto fresh = hn::Load(d, state.fresh.data());
    const auto cap = hn::Set(d, state.cap);
    int16_t* beliefs = state.beliefs.data();
    int16_t* message = state.messages.data() + graph.first_edge[check] * hn::Lanes(d);
    const uint32_t* variables = graph.variables_of(check).data();
    const size_t end = state.run_end[check];
    for (const size_t degree = graph.variables_of(check).size(); check < end; ++check) {
        if constexpr (Degree == 0) {
            update_check(variables, degree, beliefs, message, fresh, cap,
                         reinterpret_cast<Fixed*>(state.scratch.data()));
        } else {
            Fixed extrinsics[Degree];
            update_check(variables, std::integral_constant<size_t, Degree>(), beliefs, message,
                         fresh, cap, extrinsics);
        }
        variables += degree;
        message += degree * hn::Lanes(d);
    }
    return end;
}

/// The fresh lanes take their LLRs together, so that the beliefs pass through the cache once.
void start_fresh_lanes(LayeredState& state) {
    constexpr size_t kLanes = hn::MaxLanes(FixedTag());
    constexpr size_t kRun = 128;
    const size_t n = state.graph.n;
    for (size_t start = 0; start < n; start += kRun) {
        const size_t count = std::min(kRun, n - start);
        for (size_t lane = 0; lane < kLanes; ++lane) {
            if (state.fresh[lane] == 0) continue;
            const int16_t* llrs = &state.waiting[lane * n + start];
            int16_t* beliefs = &state.beliefs[start * kLanes + lane];
            HWY_UNROLL(8)
            for (size_t v = 0; v < count; ++v) beliefs[v * kLanes] = llrs[v];
        }
    }
}

LaneSet decide(LayeredState& state) {
    const FixedTag d;
    const Graph& graph = state.graph;
    LaneSet* ones = state.ones.data();
    const int16_t* beliefs = state.beliefs.data();
    for (size_t v = 0, n = graph.n; v < n; ++v) {
        ones[v] = lanes_of(d, hn::Lt(hn::Load(d, beliefs + v * hn::Lanes(d)), hn::Zero(d)));
    }
    LaneSet broken = 0;
    const uint32_t* variable = graph.variable.data();
    for (size_t check = 0; check < graph.checks();) {
        const size_t degree = graph.variables_of(check).size();
        for (const size_t end = state.run_end[check]; check < end; ++check, variable += degree) {
            LaneSet odd = 0;
            if (degree == 6) {
                for (size_t e = 0; e < 6; ++e) odd ^= ones[variable[e]];
            } else {
                for (size_t e = 0; e < degree; ++e) odd ^= ones[variable[e]];
            }
            broken |= odd;
        }
    }
    return broken;
}

LaneSet iterate_layered(LayeredState& state) {
    const FixedTag d;
    start_fresh_lanes(state);
    for (size_t check = 0; check < state.graph.checks();) {
        const size_t degree = state.graph.variables_of(check).size();
        check = degree == 6   ? update_run<6>(state, check)
                : degree == 7 ? update_run<7>(state, check)
                : degree == 8 ? update_run<8>(state, check)
                              : update_run<0>(state, check);
    }
    hn::Store(hn::Zero(d), d, state.fresh.data());
    return decide(state);
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::ldpc {
namespace {

HWY_EXPORT(fixed_lanes);
HWY_EXPORT(iterate_layered);

class Layered : public Engine {
public:
    explicit Layered(const LdpcCode& code) : state_{Graph(code)} {
        constexpr size_t kLanes = kMaxLanes<int16_t>;
        state_.beliefs.resize(code.n() * kLanes);
        state_.messages.resize(state_.graph.variable.size() * kLanes);
        state_.scratch.resize(state_.graph.max_degree * kLanes);
        state_.fresh.resize(kLanes);
        state_.waiting.resize(code.n() * kLanes);
        state_.ones.resize(code.n());
        // Beliefs must never saturate: that is what gives narrower decoders their error floor.
        std::vector<int32_t> weights(code.n());
        for (const uint32_t variable : state_.graph.variable) ++weights[variable];
        const int32_t heaviest = std::max(1, *std::max_element(weights.begin(), weights.end()));
        state_.cap = std::min<int32_t>(kMaxChannelLlr, (INT16_MAX - kMaxChannelLlr) / heaviest);
        const Graph& graph = state_.graph;
        state_.run_end.assign(graph.checks(), graph.checks());
        for (size_t check = graph.checks() - 1; check > 0; --check) {
            const bool alike =
                graph.variables_of(check - 1).size() == graph.variables_of(check).size();
            state_.run_end[check - 1] = alike ? state_.run_end[check] : check;
        }
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(fixed_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        quantize_llrs(llrs, &state_.waiting[lane * llrs.size()]);
        state_.fresh[lane] = -1;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_layered)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        const LaneSet* ones = state_.ones.data();
        const auto bit = [lane](LaneSet lanes) { return (lanes >> lane) & 1U; };
        // Information mostly fills the first columns, and that run needs no lookup.
        const size_t run =
            std::partition_point(positions.begin(), positions.end(),
                                 [&](const uint32_t& v) { return v == &v - positions.begin(); }) -
            positions.begin();
        std::transform(ones, ones + run, bits, bit);
        for (size_t i = run; i < positions.size(); ++i) bits[i] = bit(ones[positions[i]]);
    }

private:
    LayeredState state_;
};

}  // namespace

std::unique_ptr<Engine> make_layered(const LdpcCode& code) {
    return std::make_unique<Layered>(code);
}

}  // namespace gr::fsofec::ldpc
#endif
