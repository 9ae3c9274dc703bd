#pragma once

#include <cstddef>

namespace gr::fsofec {

/// GNU Radio's default buffers would wake each thread thousands of times a second.
constexpr size_t kBufferItems = 1U << 18U;

}  // namespace gr::fsofec
