// Sum-product on likelihood ratios P(0) / P(1) in place of their logarithms. An edge then costs two
// divisions and no transcendental, and every instruction set rounds it alike.
#include <algorithm>
#include <cmath>

#include "aligned.h"
#include "fec/ldpc/engine.h"
#include "fec/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/sum_product.cc"
#include <hwy/foreach_target.h>

#include "fec/ldpc/syndrome-inl.h"

#ifndef FSOFEC_LDPC_SUM_PRODUCT_STATE
#define FSOFEC_LDPC_SUM_PRODUCT_STATE
namespace gr::fsofec::ldpc {

struct SumProductState {
    Graph graph;
    AlignedVector<float> channel;
    AlignedVector<float> beliefs;
    AlignedVector<float> next_beliefs;
    AlignedVector<float> messages;
    AlignedVector<float> scratch;
    AlignedVector<float> fresh;  // 1 in lanes whose messages are those of an earlier codeword.
};

}  // namespace gr::fsofec::ldpc
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {

using FloatTag = hn::CappedTag<float, kMaxLanes<float>>;

size_t float_lanes() {
    return hn::Lanes(FloatTag());
}

LaneSet iterate_sum_product(SumProductState& state) {
    const FloatTag d;
    const size_t lanes = hn::Lanes(d);
    const Graph& graph = state.graph;
    const auto one = hn::Set(d, 1.0F);
    // These bounds keep a belief times a message inside the range of a normal float.
    const auto surest = hn::Set(d, 1.0F - 0x1p-23F);
    const auto largest = hn::Set(d, 0x1p100F);
    const auto smallest = hn::Set(d, 0x1p-100F);
    const auto fresh = hn::Eq(hn::Load(d, state.fresh.data()), one);
    const float* beliefs = state.beliefs.data();
    float* next = state.next_beliefs.data();
    float* message = state.messages.data();
    float* tanhs = state.scratch.data();
    float* before = tanhs + graph.max_degree * lanes;

    std::copy_n(state.channel.data(), graph.n * lanes, next);
    for (size_t check = 0; check < graph.checks(); ++check) {
        const auto variables = graph.variables_of(check);
        auto product = surest;
        for (size_t e = 0; e < variables.size(); ++e) {
            const auto belief = hn::Load(d, beliefs + variables[e] * lanes);
            const auto own = hn::IfThenElse(fresh, one, hn::Load(d, message + e * lanes));
            const auto tanh = hn::Div(hn::Sub(belief, own), hn::Add(belief, own));
            hn::Store(tanh, d, tanhs + e * lanes);
            hn::Store(product, d, before + e * lanes);
            product = hn::Mul(product, tanh);
        }
        auto after = one;
        for (size_t e = variables.size(); e-- > 0;) {
            const auto others = hn::Mul(hn::Load(d, before + e * lanes), after);
            const auto ratio = hn::Div(hn::Add(one, others), hn::Sub(one, others));
            hn::Store(ratio, d, message + e * lanes);
            float* belief = next + variables[e] * lanes;
            hn::Store(hn::Clamp(hn::Mul(hn::Load(d, belief), ratio), smallest, largest), d, belief);
            after = hn::Mul(after, hn::Load(d, tanhs + e * lanes));
        }
        message += variables.size() * lanes;
    }
    state.beliefs.swap(state.next_beliefs);
    hn::Store(hn::Zero(d), d, state.fresh.data());
    return unsatisfied_lanes(d, graph, next, one);
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::ldpc {
namespace {

HWY_EXPORT(float_lanes);
HWY_EXPORT(iterate_sum_product);

class SumProduct : public Engine {
public:
    explicit SumProduct(const LdpcCode& code)
        : state_{Graph(code), {}, {}, {}, {}, {}, {}}, fixed_(code.n()) {
        constexpr size_t kLanes = kMaxLanes<float>;
        state_.channel.assign(code.n() * kLanes, 1.0F);
        state_.beliefs = state_.next_beliefs = state_.channel;
        state_.messages.assign(state_.graph.variable.size() * kLanes, 1.0F);
        state_.scratch.resize(2 * state_.graph.max_degree * kLanes);
        state_.fresh.resize(kLanes);
        for (int llr = -kMaxChannelLlr; llr <= kMaxChannelLlr; ++llr) {
            // A check's message cannot outvote more than this, so the channel claims no more.
            constexpr double kSurestLlr = 30;
            ratios_.push_back(static_cast<float>(
                std::exp(std::clamp(llr / double{kLlrSteps}, -kSurestLlr, kSurestLlr))));
        }
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(float_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        quantize_llrs(llrs, fixed_.data());
        for (size_t v = 0, stride = lanes(); v < llrs.size(); ++v) {
            const size_t at = v * stride + lane;
            state_.beliefs[at] = state_.channel[at] = ratios_[fixed_[v] + kMaxChannelLlr];
        }
        state_.fresh[lane] = 1.0F;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_sum_product)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        const float* beliefs = state_.beliefs.data() + lane;
        std::transform(positions.begin(), positions.end(), bits,
                       [beliefs, stride = lanes()](uint32_t v) { return beliefs[v * stride] < 1; });
    }

private:
    SumProductState state_;
    std::vector<int16_t> fixed_;
    std::vector<float> ratios_;
};

}  // namespace

std::unique_ptr<Engine> make_sum_product(const LdpcCode& code) {
    return std::make_unique<SumProduct>(code);
}

}  // namespace gr::fsofec::ldpc
#endif
