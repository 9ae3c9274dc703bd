// What the layered decoders of a quasi-cyclic code work on.
#pragma once

#include <gnuradio/fsofec/fec/qc_ldpc.h>

#include "aligned.h"

namespace gr::fsofec::qc {

/// A column's beliefs are stored twice in a row, and turned as the last block that used them left
/// them. Any shift is then a plain load at an offset that is known beforehand. Lanes beyond the
/// lift repeat the first checks, so they store what is there already.
template <class Belief>
struct Layers {
    /// Offsets into `beliefs`.
    struct Edge {
        uint32_t write;
        uint32_t read;
        uint32_t read_between_iterations;
    };

    explicit Layers(const QcLdpcCode& code);

    /// Starts on the codeword in `channel`.
    void restart();
    /// Writes the hard decisions of these bits.
    void decide(const std::vector<QcLdpcCode::Run>& runs, uint8_t* bits) const;

    size_t lift;
    size_t column_stride;
    std::vector<std::vector<Edge>> rows;
    std::vector<size_t> resting_turn;
    std::vector<Belief> channel;
    AlignedVector<Belief> beliefs;
    AlignedVector<Belief> messages;
    AlignedVector<Belief> scratch;
};

/// In 16 bits, a check can outvote the channel, and a belief stays far from saturation.
constexpr int16_t kSurestFineChannel = 767;
constexpr int16_t kSurestFineMessage = 1279;
constexpr int16_t kShortenedFineBit = 16383;

/// In 8 bits, at so many steps to an LLR of 1, ln(1 + exp(-x)) fits a table of 16.
constexpr float kCoarseSteps = 6;
constexpr int8_t kSurestCoarseChannel = 56;
constexpr int8_t kSurestCoarseMessage = 71;

/// One iteration of sum-product. Returns whether all the checks then hold.
bool iterate(Layers<int16_t>& layers);
/// The same, by the approximate min* rule.
bool iterate(Layers<int8_t>& layers);

}  // namespace gr::fsofec::qc
