// A block of samples is examined as cells: means over about one slot, at no particular phase.
#pragma once

#include <gnuradio/fsofec/span.h>

#include <algorithm>
#include <array>

namespace gr::fsofec::interference {

constexpr size_t kCells = 2048;
/// The signal's strength is measured in stretches of so many cells.
constexpr size_t kStretch = 64;
constexpr size_t kStretches = kCells / kStretch;

using Cells = std::array<float, kCells>;

/// The value below which this share of the values lie, to within 1% of itself.
float quantile(Span<const float> values, double share);

}  // namespace gr::fsofec::interference
