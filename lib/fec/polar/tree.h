#pragma once

#include <gnuradio/fsofec/fec/polar.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec::polar {

/// Subtrees of the first four kinds are decoded whole, with the result of going bit by bit.
enum class Node : uint8_t { frozen, free, repetition, parity, mixed };

/// The decoding tree as a heap: the root is 1, and node i has children 2i and 2i + 1.
std::vector<Node> classify_nodes(const PolarCode& code);

}  // namespace gr::fsofec::polar
