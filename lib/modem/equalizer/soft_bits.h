// SIMD kernels that make soft decisions.
#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec::equalizer {

constexpr size_t kPiece = 32;

/// Over a piece's values y, less their centre, and soft decisions t.
struct PieceSums {
    float power;        ///< Of y^2.
    float match;        ///< Of y t.
    float sureness;     ///< Of t^2.
    float alternation;  ///< Of t, with every second sign turned.
    float magnitude;    ///< Of |y|.
    float product;      ///< Not a sum: the product of 1 + |t|.
};

/// Writes y to `centred`, and turns the LLRs in `soft` into t.
PieceSums decide_piece(const float* output, float centre, float* centred, float* soft);

/// Sets each error to the soft decision on linear + prediction, less linear. Returns how many
/// have changed by more than matters.
size_t decide_again(Span<const float> linear, const float* predictions, float precision,
                    float* errors);

}  // namespace gr::fsofec::equalizer
