#include "fec/polar/tree.h"

namespace gr::fsofec::polar {
namespace {

Node join(Node left, Node right, size_t size) {
    if (left == right && (left == Node::frozen || left == Node::free)) return left;
    if (left == Node::frozen && (size == 2 || right == Node::repetition)) return Node::repetition;
    const bool left_is_parity = left == Node::parity || (size == 4 && left == Node::repetition);
    return left_is_parity && right == Node::free ? Node::parity : Node::mixed;
}

}  // namespace

std::vector<Node> classify_nodes(const PolarCode& code) {
    const size_t n = code.n();
    std::vector<Node> nodes(2 * n, Node::frozen);
    for (const uint32_t position : code.positions()) nodes[n + position] = Node::free;
    for (size_t size = 2; size <= n; size *= 2) {
        for (size_t i = n / size; i < 2 * n / size; ++i) {
            nodes[i] = join(nodes[2 * i], nodes[2 * i + 1], size);
        }
    }
    return nodes;
}

}  // namespace gr::fsofec::polar
