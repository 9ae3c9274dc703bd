// Log-domain sum-product in integers. The channel's LLRs and the messages in both directions are
// quantized. Gallager's function is a table in finer steps, since its small values matter most.
#include <algorithm>
#include <cmath>

#include "aligned.h"
#include "fec/ldpc/engine.h"
#include "require.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/quantized.cc"
#include <hwy/foreach_target.h>

#include "fec/ldpc/syndrome-inl.h"

#ifndef FSOFEC_LDPC_QUANTIZED_STATE
#define FSOFEC_LDPC_QUANTIZED_STATE
namespace gr::fsofec::ldpc {

struct QuantizedState {
    Graph graph;
    int32_t largest;
    std::vector<int32_t> forward{};   // Gallager's function of a message's magnitude,
    std::vector<int32_t> backward{};  // and the magnitude for a sum of its values.
    AlignedVector<int32_t> channel{};
    AlignedVector<int32_t> beliefs{};
    AlignedVector<int32_t> next_beliefs{};
    AlignedVector<int32_t> messages{};
    AlignedVector<int32_t> terms{};
    AlignedVector<int32_t> fresh{};  // -1 in lanes whose messages are those of an earlier codeword.
};

}  // namespace gr::fsofec::ldpc
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {

using IntegerTag = hn::CappedTag<int32_t, kMaxLanes<int32_t>>;

size_t integer_lanes() {
    return hn::Lanes(IntegerTag());
}

LaneSet iterate_quantized(QuantizedState& state) {
    const IntegerTag d;
    const size_t lanes = hn::Lanes(d);
    const Graph& graph = state.graph;
    const auto fresh = hn::Load(d, state.fresh.data());
    const auto largest = hn::Set(d, state.largest);
    const auto last_sum = hn::Set(d, static_cast<int32_t>(state.backward.size() - 1));
    const int32_t* beliefs = state.beliefs.data();
    int32_t* next = state.next_beliefs.data();
    int32_t* message = state.messages.data();
    int32_t* terms = state.terms.data();

    std::copy_n(state.channel.data(), graph.n * lanes, next);
    for (size_t check = 0; check < graph.checks(); ++check) {
        const auto variables = graph.variables_of(check);
        auto sum = hn::Zero(d);
        auto signs = hn::Zero(d);
        for (size_t e = 0; e < variables.size(); ++e) {
            const size_t at = variables[e] * lanes;
            const auto channel = hn::Load(d, state.channel.data() + at);
            const auto own = hn::AndNot(fresh, hn::Load(d, message + e * lanes));
            const auto prior = hn::Sub(hn::Sub(hn::Load(d, beliefs + at), channel), own);
            const auto extrinsic = hn::Add(channel, hn::Clamp(prior, hn::Neg(largest), largest));
            const auto term = hn::GatherIndex(d, state.forward.data(), hn::Abs(extrinsic));
            hn::Store(extrinsic, d, message + e * lanes);
            hn::Store(term, d, terms + e * lanes);
            sum = hn::Add(sum, term);
            signs = hn::Xor(signs, extrinsic);
        }
        for (size_t e = 0; e < variables.size(); ++e) {
            const auto others = hn::Min(hn::Sub(sum, hn::Load(d, terms + e * lanes)), last_sum);
            const auto magnitude = hn::GatherIndex(d, state.backward.data(), others);
            const auto negative =
                hn::ShiftRight<31>(hn::Xor(signs, hn::Load(d, message + e * lanes)));
            const auto update = hn::Sub(hn::Xor(magnitude, negative), negative);
            hn::Store(update, d, message + e * lanes);
            int32_t* belief = next + variables[e] * lanes;
            hn::Store(hn::Add(hn::Load(d, belief), update), d, belief);
        }
        message += variables.size() * lanes;
    }
    state.beliefs.swap(state.next_beliefs);
    hn::Store(hn::Zero(d), d, state.fresh.data());
    return unsatisfied_lanes(d, graph, next, hn::Zero(d));
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::ldpc {
namespace {

HWY_EXPORT(integer_lanes);
HWY_EXPORT(iterate_quantized);

constexpr double kGallagerSteps = 4096;

class Quantized : public Engine {
public:
    Quantized(const LdpcCode& code, const LdpcQuantization& format)
        : state_{Graph(code), (1 << (format.bits - 1)) - 1},
          steps_((state_.largest + 1) / format.range) {
        const auto gallager = [&format](double x) {
            return x > 0 ? std::min(-std::log(std::tanh(x / 2)), format.cap) : format.cap;
        };
        for (int32_t magnitude = 0; magnitude <= 2 * state_.largest; ++magnitude) {
            state_.forward.push_back(std::lround(gallager(magnitude / steps_) * kGallagerSteps));
        }
        for (double sum = 0; state_.backward.empty() || state_.backward.back() > 0; ++sum) {
            const auto magnitude = std::lround(gallager(sum / kGallagerSteps) * steps_);
            state_.backward.push_back(std::min<long>(magnitude, state_.largest));
        }
        // A larger term gives a message of zero all the same, and could overflow the sum.
        const auto last_sum = static_cast<int32_t>(state_.backward.size() - 1);
        for (int32_t& term : state_.forward) term = std::min(term, last_sum);
        require(state_.graph.max_degree <= INT32_MAX / state_.backward.size(),
                "the quantized decoder cannot take a check on ", state_.graph.max_degree, " bits");

        constexpr size_t kLanes = kMaxLanes<int32_t>;
        state_.channel.resize(code.n() * kLanes);
        state_.beliefs = state_.next_beliefs = state_.channel;
        state_.messages.resize(state_.graph.variable.size() * kLanes);
        state_.terms.resize(state_.graph.max_degree * kLanes);
        state_.fresh.resize(kLanes);
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(integer_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        const double largest = state_.largest;
        for (size_t v = 0, stride = lanes(); v < llrs.size(); ++v) {
            const double scaled =
                std::isnan(llrs[v]) ? 0 : std::clamp(-llrs[v] * steps_, -largest, largest);
            const size_t at = v * stride + lane;
            state_.beliefs[at] = state_.channel[at] =
                static_cast<int32_t>(scaled + std::copysign(0.5, scaled));
        }
        state_.fresh[lane] = -1;
    }

    bool is_blank(size_t lane, Span<const float> llrs, size_t bits) const override {
        size_t telling = 0;
        for (size_t v = 0, stride = lanes(); v < llrs.size(); ++v) {
            telling += state_.channel[v * stride + lane] != 0 ? 1 : 0;
        }
        return telling < bits;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_quantized)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        const int32_t* beliefs = state_.beliefs.data() + lane;
        std::transform(positions.begin(), positions.end(), bits,
                       [beliefs, stride = lanes()](uint32_t v) { return beliefs[v * stride] < 0; });
    }

private:
    QuantizedState state_;
    double steps_;  // To an LLR of 1.
};

}  // namespace

std::unique_ptr<Engine> make_quantized(const LdpcCode& code, const LdpcQuantization& quantization) {
    require(quantization.bits >= 2 && quantization.bits <= 16,
            "the quantized decoder takes from 2 to 16 bits, not ", quantization.bits);
    for (const double limit : {quantization.range, quantization.cap}) {
        require(limit >= 0.5 && limit <= 64,
                "the quantized decoder's range and cap must be from 0.5 to 64, not ", limit);
    }
    return std::make_unique<Quantized>(code, quantization);
}

}  // namespace gr::fsofec::ldpc
#endif
