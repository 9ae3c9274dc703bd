// SIMD passes over one OFDM symbol's carriers.
#pragma once

#include <gnuradio/fsofec/modem/qam.h>

#include "aligned.h"

namespace gr::fsofec::ofdm {

/// A row has the real parts of its carriers and then the imaginary, each in `width` floats, which
/// is a whole number of vectors. The spare ones are 0.
using Row = AlignedVector<float>;

/// What the equalizer knows of each carrier, and its sums over the rows so far.
struct Carriers {
    explicit Carriers(size_t count);

    size_t width;
    AlignedVector<float> frequencies;  ///< Radians a slot, evenly spaced.
    AlignedVector<float> snrs;
    Row inverse_gains;
    Row products;                   ///< Of what was received and the conjugate of what was sent.
    AlignedVector<float> received;  ///< Energies.
    AlignedVector<float> sent;
};

void split(Span<const Qam::Point> points, Span<float> row);
void join(Span<const float> row, Span<Qam::Point> points);
/// Makes the symbol earlier by so many slots.
void turn_row(const Carriers& carriers, double delay, float* row);
void equalize_row(const Carriers& carriers, const float* row, float* equalized);
/// Adds a row to the sums, given the `means` and `energies` of what was sent. Returns how many
/// slots late it is.
float add_row(Carriers& carriers, const float* row, const float* equalized, const float* means,
              const float* energies);

}  // namespace gr::fsofec::ofdm
