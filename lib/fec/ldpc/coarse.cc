// Layered min-sum in 8 bits: the first pass, with twice the lanes of layered.cc.
#include <algorithm>
#include <array>
#include <utility>

#include "aligned.h"
#include "fec/ldpc/decisions.h"
#include "fec/ldpc/prefetcher.h"
#include "fec/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/ldpc/coarse.cc"
#include <hwy/foreach_target.h>

#include "fec/bytes-inl.h"
#include "fec/ldpc/layers-inl.h"

#ifndef FSOFEC_LDPC_COARSE_STATE
#define FSOFEC_LDPC_COARSE_STATE
namespace gr::fsofec::ldpc {

struct CoarseState {
    Graph graph;
    Decisions<int8_t> decisions;
    size_t stride = 0;  // Of `waiting`.
    AlignedVector<int8_t> beliefs{};
    AlignedVector<int8_t> messages{};
    AlignedVector<int8_t> scratch{};
    AlignedVector<int8_t> waiting{};  // The LLRs that lanes start on, a row each as they came.
    AlignedVector<int8_t> row_of{};   // For each lane, its row there, or -1.
    size_t waiting_rows = 0;
    Span<const float> expected{};
};

constexpr int8_t kSurestChannel = 47;
constexpr uint8_t kSurestMessage = 63;

}  // namespace gr::fsofec::ldpc
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {
// NOLINTNEXTLINE(google-build-using-namespace): Highway gives each instruction set a namespace.
using namespace fsofec::HWY_NAMESPACE;

size_t coarse_lanes() {
    return kByteLanes;
}

#if HWY_TARGET == HWY_SCALAR
void take_waiting(CoarseState& state) {
    std::copy_n(state.waiting.begin(), state.waiting_rows * state.graph.n, state.beliefs.begin());
}
#else
/// Sixteen rows at a time are transposed, and a shuffle then deals each bit's values to their
/// lanes.
void take_waiting(CoarseState& state) {
    const ByteTag d;
    const Bytes row_of = hn::Load(d, state.row_of.data());
    const size_t stride = state.stride;
    for (size_t start = 0; start < state.graph.n; start += kByteLanes) {
        int8_t* beliefs = &state.beliefs[start * kByteLanes];
        for (size_t first = 0; first < state.waiting_rows; first += kBlockLanes) {
            const int8_t* waiting = &state.waiting[first * stride + start];
            HWY_ALIGN int8_t columns[kBlockLanes][kByteLanes];
            transpose_blocks([=](size_t row)
                                 HWY_ATTR { return hn::Load(d, waiting + row * stride); },
                             [&](size_t column, Bytes values)
                                 HWY_ATTR { hn::Store(values, d, columns[column]); });
            const Bytes place = hn::And(row_of, hn::Set(d, kBlockLanes - 1));
            const auto taken = hn::Eq(hn::Sub(row_of, place), hn::Set(d, first));
            HWY_UNROLL(16)
            for (size_t v = 0; v < kByteLanes; ++v) {
                const int8_t* column = &columns[v % kBlockLanes][v / kBlockLanes * kBlockLanes];
                const Bytes dealt = hn::TableLookupBytes(hn::LoadDup128(d, column), place);
                int8_t* belief = beliefs + v * kByteLanes;
                hn::Store(hn::IfThenElse(taken, dealt, hn::Load(d, belief)), d, belief);
            }
        }
    }
}
#endif

/// Min-sum overstates a message. An offset of a quarter mends most of that in one step.
HWY_INLINE Sizes offset(Sizes size) {
    return hn::SaturatedSub(size, hn::Set(SizeTag(), 1));
}

LaneSet iterate_coarse(CoarseState& state) {
    const ByteTag d;
    take_waiting(state);
    const auto is_old = hn::Lt(hn::Load(d, state.row_of.data()), hn::Zero(d));
    hn::Store(hn::Set(d, -1), d, state.row_of.data());
    state.waiting_rows = 0;
    int8_t* beliefs = state.beliefs.data();
    Prefetcher upcoming(std::exchange(state.expected, {}));
    const auto update = [=, &upcoming](const uint32_t* variables, auto degree,
                                       int8_t* HWY_RESTRICT messages,
                                       Bytes* HWY_RESTRICT extrinsics) HWY_ATTR {
        upcoming.fetch<2>();
        Sizes least = hn::Set(SizeTag(), kSurestMessage);
        Sizes second = least;
        Bytes signs = hn::Zero(d);
        for (size_t e = 0; e < degree; ++e) {
            const Bytes belief = hn::Load(d, beliefs + variables[e] * kByteLanes);
            const Bytes own = hn::Load(d, messages + e * kByteLanes);
            // AVX-512 masks the subtraction for nothing.
            extrinsics[e] = kByteLanes == 64
                                ? hn::IfThenElse(is_old, hn::SaturatedSub(belief, own), belief)
                                : hn::SaturatedSub(belief, hn::IfThenElseZero(is_old, own));
            const Sizes size = size_of(extrinsics[e]);
            second = hn::Min(second, keep_least(least, size));
            signs = hn::Xor(signs, extrinsics[e]);
        }
        const CheckReply reply(signs, least, offset(second), offset(least));
        for (size_t e = 0; e < degree; ++e) {
            hn::Store(reply.add_to(extrinsics[e], messages + e * kByteLanes), d,
                      beliefs + variables[e] * kByteLanes);
        }
    };
    update_checks(d, state.graph, state.messages.data(), state.scratch.data(), update);
    return decide(d, state.graph, beliefs, state.decisions);
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::ldpc {
namespace {

HWY_EXPORT(coarse_lanes);
HWY_EXPORT(iterate_coarse);

class Coarse : public Engine {
public:
    explicit Coarse(const LdpcCode& code) : state_{Graph(code), Decisions<int8_t>(code)} {
        constexpr size_t kLanes = kMaxLanes<int8_t>;
        const size_t padded = round_up(code.n(), kLanes);
        // Rows a power of two apart would evict each other from the cache.
        state_.stride = padded | kLanes;
        state_.beliefs.resize(padded * kLanes);
        state_.messages.resize(state_.graph.variable.size() * kLanes);
        state_.scratch.resize(state_.graph.max_degree * kLanes);
        state_.waiting.resize(state_.stride * kLanes);
        state_.row_of.assign(kLanes, -1);
    }

    size_t lanes() const override { return HWY_DYNAMIC_DISPATCH(coarse_lanes)(); }

    void load(size_t lane, Span<const float> llrs) override {
        int8_t* row = &state_.waiting[state_.waiting_rows * state_.stride];
        telling_[lane] = quantize_llrs(llrs, row, kSurestChannel);
        state_.row_of[lane] = static_cast<int8_t>(state_.waiting_rows++);
    }

    void expect(Span<const float> llrs) override { state_.expected = llrs; }

    bool is_blank(size_t lane, Span<const float> /*llrs*/, size_t bits) const override {
        return telling_[lane] < bits;
    }

    LaneSet iterate() override { return HWY_DYNAMIC_DISPATCH(iterate_coarse)(state_); }

    void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const override {
        state_.decisions.read(lane, positions.size(), bits);
    }

private:
    CoarseState state_;
    std::array<size_t, kMaxEngineLanes> telling_{};
};

}  // namespace

std::unique_ptr<Engine> make_coarse(const LdpcCode& code) {
    return std::make_unique<Coarse>(code);
}

}  // namespace gr::fsofec::ldpc
#endif
