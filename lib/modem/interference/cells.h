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

/// It reorders the values.
template <class Values>
float quantile(Values& values, double share) {
    const auto nth = values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::nth_element(values.begin(), nth, values.end());
    return *nth;
}

}  // namespace gr::fsofec::interference
