// A trellis is cut into 15 equal pieces, or 14 for 32-PPM. The interleaver's square term, 210 j^2,
// is a multiple of both, so it moves the same place of all inner pieces to one place of all outer
// pieces, with steps of 11 between them. With the outer pieces in that order in their lanes,
// interleaving only picks a row and turns it. Rows are stored twice over, so that is a plain load.
#pragma once

#include <gnuradio/fsofec/fec/scppm.h>

#include <array>

#include "aligned.h"

namespace gr::fsofec {
namespace scppm {

/// Every array is made of rows, with a lane for each piece and one or two to spare.
constexpr size_t kLanes = kMaxLanes<float>;
/// The decoders exchange odds, P(1) / P(0). Within these, a symbol's product of eight fits a float.
constexpr float kSurestOdds = 4096;
/// A symbol's likeliest slot has the weight 2 to this power, and none has less than 1.
constexpr float kWeightOctaves = 24;

/// A row for each state.
template <size_t States>
using Seams = std::array<std::array<float, kLanes>, States>;

/// One of the two decoders.
template <size_t States>
struct Trellis {
    /// In each piece.
    size_t steps = 0;
    /// The lane of each piece.
    std::vector<size_t> lanes;
    /// For each bit of a piece, where its row starts in the other decoder's `extrinsic`.
    std::vector<uint32_t> sources;
    /// Two rows for each bit of a piece.
    AlignedVector<float> extrinsic;
    AlignedVector<float> forward;
    /// The states' probabilities where each recursion starts, and afterwards where it has ended.
    Seams<States> forward_seams{}, backward_seams{};
};

}  // namespace scppm

struct ScppmDecoder::State {
    size_t pieces;
    size_t symbol_bits;
    std::array<size_t, 2> bits_of_step;
    /// A row for each slot of each step of the inner trellis.
    AlignedVector<float> weights;
    scppm::Trellis<2> inner;
    scppm::Trellis<4> outer;
    /// A row for each step of the outer trellis: positive for 1, and what a 1 does to the CRC.
    AlignedVector<float> decisions;
    AlignedVector<uint32_t> syndromes;
    uint32_t syndrome_of_zeros;
};

namespace scppm {

/// Returns how many symbols tell anything.
size_t load_weights(Span<const float> llrs, ScppmDecoder::State& state);
void decode_inner(ScppmDecoder::State& state);
/// Returns whether the CRC holds.
bool decode_outer(ScppmDecoder::State& state);

}  // namespace scppm
}  // namespace gr::fsofec
