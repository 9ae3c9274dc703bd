// Qam's soft decisions in SIMD lanes. `levels` are those of one axis, by their Gray code.
#pragma once

#include <gnuradio/fsofec/modem/qam.h>

namespace gr::fsofec::qam {

void demap(Span<const float> levels, Span<const Qam::Point> points, Span<const float> snrs,
           LlrRule rule, Span<float> llrs);
void believe(Span<const float> levels, Span<const float> parts, const float* snrs, float* means,
             float* energies);

}  // namespace gr::fsofec::qam
