// A column's beliefs are stored twice in a row, and turned as the last block that used them left
// them. Any shift is then a plain load at an offset that is known beforehand. Lanes beyond the
// lift repeat the first checks, so they store what is there already.
#include <gnuradio/fsofec/fec/qc_ldpc.h>

#include <algorithm>

#include "aligned.h"
#include "fec/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/qc_ldpc/decoder.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#ifndef FSOFEC_QC_LDPC_STATE
#define FSOFEC_QC_LDPC_STATE
namespace gr::fsofec {

struct QcLdpcDecoder::State {
    /// Offsets into `beliefs`.
    struct Edge {
        size_t write;
        size_t read;
        size_t read_between_iterations;
    };

    size_t lift;
    size_t column_stride;
    std::vector<std::vector<Edge>> layers;
    std::vector<size_t> resting_turn;
    std::vector<int16_t> channel;
    std::vector<uint8_t> checked_word;
    AlignedVector<int16_t> beliefs;
    AlignedVector<int16_t> messages;
    AlignedVector<int16_t> scratch;
};

// A check can outvote the channel, and a belief stays far from saturation.
constexpr int16_t kSurestQcChannel = 767;
constexpr int16_t kSurestQcMessage = 1279;
constexpr int16_t kShortenedQcBit = 16383;

}  // namespace gr::fsofec
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using BeliefTag = hn::CappedTag<int16_t, kMaxLanes<int16_t>>;
using Beliefs = hn::Vec<BeliefTag>;

/// The magnitude of the LLR of two bits' XOR, with ln(1 + exp(-x)) taken as
/// (3.25 - x)^2 / 16 up to 3.25.
HWY_INLINE Beliefs box_plus(Beliefs first, Beliefs second) {
    const hn::RebindToUnsigned<BeliefTag> d;
    const auto reach = hn::Set(d, static_cast<uint16_t>(3.25F * kLlrSteps));
    const auto least = hn::BitCast(d, hn::Min(first, second));
    const auto most = hn::BitCast(d, hn::Max(first, second));
    const auto near = hn::SaturatedSub(reach, hn::Sub(most, least));
    const auto far = hn::SaturatedSub(reach, hn::Add(most, least));
    const auto loss = hn::Add(hn::Mul(hn::Sub(near, far), hn::Add(near, far)), hn::Set(d, 256));
    return hn::BitCast(BeliefTag(), hn::Sub(least, hn::ShiftRight<9>(loss)));
}

void iterate_layers(QcLdpcDecoder::State& state) {
    const BeliefTag d;
    const size_t lanes = hn::Lanes(d);
    const size_t lift = state.lift;
    const auto surest = hn::Set(d, kSurestQcMessage);
    int16_t* beliefs = state.beliefs.data();
    int16_t* messages = state.messages.data();
    int16_t* before = state.scratch.data();
    for (const auto& layer : state.layers) {
        const size_t degree = layer.size();
        for (size_t e = 0; e < degree; ++e) {
            const int16_t* belief = beliefs + layer[e].read;
            for (size_t i = 0; i < lift; i += lanes) {
                int16_t* message = messages + i * degree + e * lanes;
                hn::Store(hn::SaturatedSub(hn::LoadU(d, belief + i), hn::Load(d, message)), d,
                          message);
            }
        }
        for (size_t i = 0; i < lift; i += lanes, messages += degree * lanes) {
            const auto size_of = [&](Beliefs llr) HWY_ATTR {
                return hn::Abs(hn::Clamp(llr, hn::Neg(surest), surest));
            };
            auto signs = hn::Zero(d);
            auto chain = surest;
            for (size_t e = 0; e < degree; ++e) {
                const auto extrinsic = hn::Load(d, messages + e * lanes);
                hn::Store(chain, d, before + e * lanes);
                chain = box_plus(chain, size_of(extrinsic));
                signs = hn::Xor(signs, extrinsic);
            }
            chain = surest;
            for (size_t e = degree; e-- > 0;) {
                const auto extrinsic = hn::Load(d, messages + e * lanes);
                const auto magnitude = box_plus(chain, hn::Load(d, before + e * lanes));
                chain = box_plus(chain, size_of(extrinsic));
                const auto negative = hn::ShiftRight<15>(hn::Xor(signs, extrinsic));
                const auto update = hn::Sub(hn::Xor(magnitude, negative), negative);
                const auto belief = hn::SaturatedAdd(extrinsic, update);
                hn::Store(update, d, messages + e * lanes);
                hn::Store(belief, d, beliefs + layer[e].write + i);
                hn::StoreU(belief, d, beliefs + layer[e].write + lift + i);
            }
        }
    }
}

bool checks_hold(const QcLdpcDecoder::State& state) {
    const BeliefTag d;
    for (const auto& layer : state.layers) {
        for (size_t i = 0; i < state.lift; i += hn::Lanes(d)) {
            auto signs = hn::Zero(d);
            for (const auto& edge : layer) {
                signs =
                    hn::Xor(signs, hn::LoadU(d, &state.beliefs[edge.read_between_iterations + i]));
            }
            if (!hn::AllFalse(d, hn::Lt(signs, hn::Zero(d)))) return false;
        }
    }
    return true;
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {

HWY_EXPORT(iterate_layers);
HWY_EXPORT(checks_hold);

QcLdpcDecoder::QcLdpcDecoder(const QcLdpcCode& code, size_t iterations, bool skip_hopeless)
    : Decoder(code.n(), code.k(), kMaxIterations),
      code_(code),
      state_(std::make_unique<State>()),
      skip_hopeless_(skip_hopeless) {
    set_effort(iterations);
    const size_t lift = state_->lift = code.lift();
    const size_t padded = round_up(lift, kMaxLanes<int16_t>);
    state_->column_stride = 2 * padded;
    auto& resting = state_->resting_turn;
    resting.resize(code.columns());
    for (const auto& row : code.rows()) {
        for (const auto [column, shift] : row) resting[column] = shift;
    }
    std::vector<size_t> turn = resting;
    size_t edges = 0;
    for (const auto& row : code.rows()) {
        auto& layer = state_->layers.emplace_back();
        for (const auto [column, shift] : row) {
            const size_t start = column * state_->column_stride;
            layer.push_back({start, start + (shift + lift - turn[column]) % lift,
                             start + (shift + lift - resting[column]) % lift});
            turn[column] = shift;
        }
        edges += row.size();
    }
    state_->channel.resize(code.columns() * lift);
    for (const auto [first, length] : code.shortened()) {
        std::fill_n(&state_->channel[first], length, kShortenedQcBit);
    }
    state_->checked_word.resize(code.k() + code.crc().width());
    state_->beliefs.resize(code.columns() * state_->column_stride);
    state_->messages.resize(edges * padded);
    state_->scratch.resize(code.columns() * kMaxLanes<int16_t>);
}

QcLdpcDecoder::~QcLdpcDecoder() = default;

void QcLdpcDecoder::load(Span<const float> llrs) {
    State& state = *state_;
    const size_t lift = state.lift;
    const float* next = llrs.data();
    for (const auto [first, length] : code_.sent()) {
        const Span<int16_t> run(&state.channel[first], length);
        quantize_llrs({std::exchange(next, next + length), length}, run.data());
        for (int16_t& llr : run)
            llr = std::clamp<int16_t>(llr, -kSurestQcChannel, kSurestQcChannel);
    }
    for (size_t column = 0; column < code_.columns(); ++column) {
        const int16_t* channel = &state.channel[column * lift];
        int16_t* stored = &state.beliefs[column * state.column_stride];
        std::rotate_copy(channel, channel + state.resting_turn[column], channel + lift, stored);
        for (size_t done = lift; done < state.column_stride; done *= 2) {
            std::copy_n(stored, std::min(done, state.column_stride - done), stored + done);
        }
    }
}

void QcLdpcDecoder::decide() {
    State& state = *state_;
    const size_t lift = state.lift;
    uint8_t* bits = state.checked_word.data();
    for (auto [first, length] : code_.information()) {
        while (length > 0) {
            const size_t column = first / lift;
            const size_t count = std::min(length, lift - first % lift);
            const int16_t* beliefs = &state.beliefs[column * state.column_stride + lift -
                                                    state.resting_turn[column] + first % lift];
            bits = std::transform(beliefs, beliefs + count, bits,
                                  [](int16_t belief) { return belief < 0; });
            first += count;
            length -= count;
        }
    }
}

Verdict QcLdpcDecoder::decode_word(Span<const float> llrs, Span<uint8_t> word) {
    State& state = *state_;
    load(llrs);
    Verdict verdict = Verdict::erased;
    if (!is_blank(llrs, k()) && !(skip_hopeless_ && is_hopeless(llrs, k()))) {
        std::fill(state.messages.begin(), state.messages.end(), 0);
        verdict = Verdict::failed;
        for (size_t left = effort(); left > 0 && verdict == Verdict::failed; --left) {
            HWY_DYNAMIC_DISPATCH(iterate_layers)(state);
            if (HWY_DYNAMIC_DISPATCH(checks_hold)(state)) verdict = Verdict::passed;
        }
    }
    decide();
    std::copy_n(state.checked_word.begin(), word.size(), word.begin());
    if (verdict == Verdict::erased || code_.crc().width() == 0) return verdict;
    return crc_verdict(code_.crc(), state.checked_word);
}

void QcLdpcDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                 Span<Verdict> verdicts) {
    for (size_t i = 0; i < verdicts.size(); ++i) {
        verdicts[i] = decode_word(llrs.row(i, n()), words.row(i, k()));
    }
}

}  // namespace gr::fsofec
#endif
