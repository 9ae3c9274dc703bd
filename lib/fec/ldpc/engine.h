#pragma once

#include <gnuradio/fsofec/fec/ldpc.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "fec/llr.h"

namespace gr::fsofec::ldpc {

/// The Tanner graph: check c owns edges first_edge[c] .. first_edge[c + 1].
struct Graph {
    explicit Graph(const LdpcCode& code) : n(code.n()), first_edge{0} {
        for (const auto& check : code.checks()) {
            variable.insert(variable.end(), check.begin(), check.end());
            first_edge.push_back(variable.size());
            max_degree = std::max(max_degree, check.size());
        }
        run_end.assign(checks(), checks());
        for (size_t check = checks(); check-- > 1;) {
            const bool alike = variables_of(check - 1).size() == variables_of(check).size();
            run_end[check - 1] = alike ? run_end[check] : check;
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
    std::vector<size_t> run_end;  // For each check, the first later one of another degree.
};

/// Bit i stands for lane i.
using LaneSet = uint64_t;
constexpr size_t kMaxEngineLanes = 64;

/// One message-passing algorithm, run on an independent codeword in each SIMD lane.
class Engine {
public:
    virtual ~Engine() = default;

    /// This depends on the instruction set in use.
    virtual size_t lanes() const = 0;
    /// Start a new codeword in `lane`.
    virtual void load(size_t lane, Span<const float> llrs) = 0;
    /// These LLRs will be loaded next, so the next iteration may fetch them into the cache.
    virtual void expect(Span<const float> /*llrs*/) {}
    /// Fewer than `bits` of the lane's LLRs say anything to this engine.
    virtual bool is_blank(size_t /*lane*/, Span<const float> llrs, size_t bits) const {
        return fsofec::is_blank(llrs, bits);
    }
    /// Run one iteration; returns the lanes whose decisions still break a check.
    virtual LaneSet iterate() = 0;
    virtual void decisions(size_t lane, Span<const uint32_t> positions, uint8_t* bits) const = 0;
};

std::unique_ptr<Engine> make_sum_product(const LdpcCode& code);
std::unique_ptr<Engine> make_layered(const LdpcCode& code);
std::unique_ptr<Engine> make_coarse(const LdpcCode& code);
std::unique_ptr<Engine> make_quantized(const LdpcCode& code, const LdpcQuantization& quantization);

}  // namespace gr::fsofec::ldpc
