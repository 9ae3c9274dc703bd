#pragma once

#include <boost/align/aligned_allocator.hpp>

#include <cstddef>
#include <vector>

namespace gr::fsofec {

/// Kernels use vectors of at most this size, so buffers do not depend on the instruction set.
constexpr size_t kMaxVectorBytes = 64;

template <class T>
constexpr size_t kMaxLanes = kMaxVectorBytes / sizeof(T);

template <class T>
using AlignedVector = std::vector<T, boost::alignment::aligned_allocator<T, kMaxVectorBytes>>;

constexpr size_t round_up(size_t value, size_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}

}  // namespace gr::fsofec
