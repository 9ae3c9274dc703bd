// Layered min-sum in 16 bits, normalized by 13/16.
#include <algorithm>

#include "aligned.h"
#include "fec/ldpc/decisions.h"
#include "fec/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/layered.cc"
#include <hwy/foreach_target.h>

#include "fec/ldpc/layers-inl.h"

#ifndef FSOFEC_LDPC_LAYERED_STATE
#define FSOFEC_LDPC_LAYERED_STATE
namespace gr::fsofec::ldpc {

struct LayeredState {
    Graph graph;
    Decisions<int16_t> decisions;
    int16_t cap = 0;
    AlignedVector<int16_t> beliefs{};
    AlignedVector<int16_t> messages{};
    AlignedVector<int16_t> scratch{};
    std::vector<int16_t> waiting{};  // A row for each lane: the LLRs that it starts on.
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

LaneSet iterate_layered(LayeredState& state) {
    const FixedTag d;
    start_fresh_lanes(state);
    const auto fresh = hn::Load(d, state.fresh.data());
    const auto cap = hn::Set(d, state.cap);
    int16_t* beliefs = state.beliefs.data();
    update_checks(
        d, state.graph, state.messages.data(), state.scratch.data(),
        [=](const uint32_t* variables, auto degree, int16_t* messages, Fixed* extrinsics) HWY_ATTR {
            update_check(variables, degree, beliefs, messages, fresh, cap, extrinsics);
        });
    hn::Store(hn::Zero(d), d, state.fresh.data());
    return decide(d, state.graph, beliefs, state.decisions);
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
    explicit Layered(const LdpcCode& code) : state_{Graph(code), Decisions<int16_t>(code)} {
        constexpr size_t kLanes = kMaxLanes<int16_t>;
        state_.beliefs.resize(code.n() * kLanes);
        state_.messages.resize(state_.graph.variable.size() * kLanes);
        state_.scratch.resize(state_.graph.max_degree * kLanes);
        state_.fresh.resize(kLanes);
        state_.waiting.resize(code.n() * kLanes);
        // Beliefs must never saturate: that is what gives narrower decoders their error floor.
        std::vector<int32_t> weights(code.n());
        for (const uint32_t variable : state_.graph.variable) ++weights[variable];
        const int32_t heaviest = std::max(1, *std::max_element(weights.begin(), weights.end()));
        state_.cap = std::min<int32_t>(kMaxChannelLlr, (INT16_MAX - kMaxChannelLlr) / heaviest);
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(fixed_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        quantize_llrs(llrs, &state_.waiting[lane * llrs.size()]);
        state_.fresh[lane] = -1;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_layered)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        state_.decisions.read(lane, positions.size(), bits);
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
