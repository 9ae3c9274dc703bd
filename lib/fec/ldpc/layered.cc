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
    AlignedVector<int16_t> beliefs;
    AlignedVector<int16_t> messages;
    AlignedVector<int16_t> fresh;  // -1 in lanes whose messages are those of an earlier codeword.
};

}  // namespace gr::fsofec::ldpc
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {

using FixedTag = hn::CappedTag<int16_t, kMaxLanes<int16_t>>;

size_t fixed_lanes() {
    return hn::Lanes(FixedTag());
}

LaneSet iterate_layered(LayeredState& state) {
    const FixedTag d;
    const size_t lanes = hn::Lanes(d);
    const Graph& graph = state.graph;
    const auto fresh = hn::Load(d, state.fresh.data());
    // Messages are capped far below the beliefs' range, since saturated beliefs cause error floors.
    const auto cap = hn::Set(d, kMaxChannelLlr);
    const auto lowest = hn::Set(d, -INT16_MAX);
    const auto normalize = [](auto m) HWY_ATTR {
        return hn::Sub(hn::Sub(m, hn::ShiftRight<3>(m)), hn::ShiftRight<4>(m));
    };
    int16_t* beliefs = state.beliefs.data();
    int16_t* message = state.messages.data();

    for (size_t check = 0; check < graph.checks(); ++check) {
        const auto variables = graph.variables_of(check);
        auto least = cap;
        auto second = cap;
        auto signs = hn::Zero(d);
        for (size_t e = 0; e < variables.size(); ++e) {
            const auto own = hn::AndNot(fresh, hn::Load(d, message + e * lanes));
            const auto extrinsic =
                hn::Max(hn::SaturatedSub(hn::Load(d, beliefs + variables[e] * lanes), own), lowest);
            hn::Store(extrinsic, d, message + e * lanes);
            const auto magnitude = hn::Abs(extrinsic);
            second = hn::Min(second, hn::Max(least, magnitude));
            least = hn::Min(least, magnitude);
            signs = hn::Xor(signs, extrinsic);
        }
        const auto for_weakest = normalize(second);
        const auto for_others = normalize(least);
        for (size_t e = 0; e < variables.size(); ++e) {
            const auto extrinsic = hn::Load(d, message + e * lanes);
            const auto magnitude =
                hn::IfThenElse(hn::Eq(hn::Abs(extrinsic), least), for_weakest, for_others);
            const auto negative = hn::ShiftRight<15>(hn::Xor(signs, extrinsic));
            const auto update = hn::Sub(hn::Xor(magnitude, negative), negative);
            hn::Store(update, d, message + e * lanes);
            hn::Store(hn::SaturatedAdd(extrinsic, update), d, beliefs + variables[e] * lanes);
        }
        message += variables.size() * lanes;
    }
    hn::Store(hn::Zero(d), d, state.fresh.data());
    return unsatisfied_lanes(d, graph, beliefs, hn::Zero(d));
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
    explicit Layered(const LdpcCode& code) : state_{Graph(code), {}, {}, {}}, fixed_(code.n()) {
        constexpr size_t kLanes = kMaxLanes<int16_t>;
        state_.beliefs.resize(code.n() * kLanes);
        state_.messages.resize(state_.graph.variable.size() * kLanes);
        state_.fresh.resize(kLanes);
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(fixed_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        quantize_llrs(llrs, fixed_.data());
        for (size_t v = 0, stride = lanes(); v < llrs.size(); ++v) {
            state_.beliefs[v * stride + lane] = fixed_[v];
        }
        state_.fresh[lane] = -1;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_layered)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        const int16_t* beliefs = state_.beliefs.data() + lane;
        std::transform(positions.begin(), positions.end(), bits,
                       [beliefs, stride = lanes()](uint32_t v) { return beliefs[v * stride] < 0; });
    }

private:
    LayeredState state_;
    std::vector<int16_t> fixed_;
};

}  // namespace

std::unique_ptr<Engine> make_layered(const LdpcCode& code) {
    return std::make_unique<Layered>(code);
}

}  // namespace gr::fsofec::ldpc
#endif
