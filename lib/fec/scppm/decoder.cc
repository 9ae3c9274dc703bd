#include <algorithm>

#include "fec/scppm/state.h"

namespace gr::fsofec {
namespace {

using scppm::kLanes;
using scppm::Seams;
using scppm::Trellis;

template <size_t States>
void allocate(Trellis<States>& trellis, size_t steps, size_t pieces, size_t piece_step) {
    trellis.steps = steps / pieces;
    trellis.lanes.resize(pieces);
    for (size_t lane = 0; lane < pieces; ++lane) trellis.lanes[lane * piece_step % pieces] = lane;
    trellis.sources.resize(ScppmCode::kLength / pieces);
    trellis.extrinsic.resize(2 * kLanes * trellis.sources.size());
    trellis.forward.resize(trellis.steps * States * kLanes);
}

/// Each piece is to start where its neighbour has ended. Both encoders start in state 0, and the
/// outer one, which has four, also ends there.
template <size_t States>
void pass_seams_on(Trellis<States>& trellis) {
    const Seams<States> forward = trellis.forward_seams;
    const Seams<States> backward = trellis.backward_seams;
    const std::vector<size_t>& lanes = trellis.lanes;
    for (size_t state = 0; state < States; ++state) {
        for (size_t piece = 1; piece < lanes.size(); ++piece) {
            trellis.forward_seams[state][lanes[piece]] = forward[state][lanes[piece - 1]];
            trellis.backward_seams[state][lanes[piece - 1]] = backward[state][lanes[piece]];
        }
        trellis.forward_seams[state][lanes.front()] = state == 0 ? 1 : 0;
        trellis.backward_seams[state][lanes.back()] = state == 0 || States == 2 ? 1 : 0;
    }
}

template <size_t States>
void forget(Trellis<States>& trellis) {
    for (auto& row : trellis.forward_seams) row.fill(1);
    for (auto& row : trellis.backward_seams) row.fill(1);
}

}  // namespace

ScppmDecoder::ScppmDecoder(const ScppmCode& code, size_t iterations)
    : Decoder(code.symbols() * code.order(), code.k(), kMaxIterations),
      code_(code),
      state_(std::make_unique<State>()) {
    set_effort(iterations);
    State& state = *state_;
    state.symbol_bits = code.symbol_bits();
    state.bits_of_step = {code.bits_of_step(0), code.bits_of_step(1)};
    const size_t pieces = state.pieces = code.symbols() % 15 == 0 ? 15 : 14;
    const size_t bits = ScppmCode::kLength / pieces;
    allocate(state.inner, code.symbols(), pieces, 1);
    allocate(state.outer, code.steps(), pieces, ScppmCode::interleaved(bits) / bits);
    for (size_t inner = 0; inner < bits; ++inner) {
        const size_t outer = ScppmCode::interleaved(inner) % bits;
        const size_t turn = state.outer.lanes[ScppmCode::interleaved(inner) / bits];
        state.inner.sources[inner] = 2 * kLanes * outer + turn;
        state.outer.sources[outer] = 2 * kLanes * inner + (pieces - turn) % pieces;
    }
    const size_t steps = state.outer.steps;
    state.weights.resize(state.inner.steps * code.order() * kLanes);
    state.decisions.resize(steps * kLanes);
    state.syndromes.resize(steps * kLanes);
    const auto columns = code.crc().syndrome_columns(code.steps() - ScppmCode::kTail);
    for (size_t bit = 0; bit < columns.size(); ++bit) {
        state.syndromes[bit % steps * kLanes + state.outer.lanes[bit / steps]] = columns[bit];
    }
    state.syndrome_of_zeros = code.crc().compute(std::vector<uint8_t>(code.k()));
}

ScppmDecoder::~ScppmDecoder() = default;

Verdict ScppmDecoder::decode_word(Span<const float> llrs, Span<uint8_t> word) {
    State& state = *state_;
    if (scppm::load_weights(llrs, state) * state.symbol_bits < k()) {
        std::fill(word.begin(), word.end(), 0);
        return Verdict::erased;
    }
    forget(state.inner);
    forget(state.outer);
    std::fill(state.outer.extrinsic.begin(), state.outer.extrinsic.end(), 1);
    bool passed = false;
    for (size_t left = effort(); left > 0 && !passed; --left) {
        pass_seams_on(state.inner);
        scppm::decode_inner(state);
        pass_seams_on(state.outer);
        passed = scppm::decode_outer(state);
    }
    const size_t steps = state.outer.steps;
    for (size_t piece = 0; piece < state.pieces; ++piece) {
        uint8_t* bits = &word[piece * steps];
        const float* decisions = &state.decisions[state.outer.lanes[piece]];
        for (size_t i = 0, end = std::min(steps, word.size() - piece * steps); i < end; ++i) {
            bits[i] = decisions[i * kLanes] > 0 ? 1 : 0;
        }
    }
    code_.randomize(word);
    return passed ? Verdict::passed : Verdict::failed;
}

void ScppmDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                Span<Verdict> verdicts) {
    for (size_t i = 0; i < verdicts.size(); ++i) {
        verdicts[i] = decode_word(llrs.row(i, n()), words.row(i, k()));
    }
}

}  // namespace gr::fsofec
