#pragma once

#include <gnuradio/fsofec/fec/ldpc.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec::ldpc {

/// The Tanner graph: check c owns edges first_edge[c] .. first_edge[c + 1].
struct Graph {
    explicit Graph(const LdpcCode& code) : n(code.n()), first_edge{0} {
        for (const auto& check : code.checks()) {
            variable.insert(variable.end(), check.begin(), check.end());
            first_edge.push_back(variable.size());
            max_degree = std::max(max_degree, check.size());
        }
    }

    size_t checks() const { return first_edge.size() - 1; }
    Span<const uint32_t> variables_of(size_t check) const {
        return {variable.data() + first_edge[check], first_edge[check + 1] - first_edge[check]};
    }

    size_t n;
    size_t max_degree = 0;
    std::vector<size_t> first_edge;
    std::vector<uint32_t> variable;
};

/// Bit i stands for lane i.
using LaneSet = uint32_t;
constexpr size_t kMaxEngineLanes = 32;

/// One message-passing algorithm, run on an independent codeword in each SIMD lane.
class Engine {
public:
    virtual ~Engine() = default;

    /// This depends on the instruction set in use.
    virtual size_t lanes() const = 0;
    /// Start a new codeword in `lane`.
    virtual void load(size_t lane, Span<const float> llrs) = 0;
    /// Run one iteration; returns the lanes whose decisions still break a check.
    virtual LaneSet iterate() = 0;
    virtual void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const = 0;
};

std::unique_ptr<Engine> make_sum_product(const LdpcCode& code);
std::unique_ptr<Engine> make_layered(const LdpcCode& code);
std::unique_ptr<Engine> make_quantized(const LdpcCode& code, const LdpcQuantization& quantization);

}  // namespace gr::fsofec::ldpc
