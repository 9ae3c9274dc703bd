#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec::erasure {

/// Sparse equations over GF(2), whose unknowns are symbols of `size` bytes.
class XorSystem {
public:
    XorSystem(size_t equations, size_t size);

    /// The right-hand side, zero at first.
    Span<uint8_t> sum(size_t equation) { return {&sums_[equation * size_], size_}; }
    /// `equations` are distinct. A solution is written to `value`.
    void add_unknown(Span<const uint32_t> equations, uint8_t* value);
    /// The unknowns that were solved, numbered as they were added. If elimination finds too low a
    /// rank, these are the ones that peeling alone reaches.
    std::vector<uint32_t> solve();

private:
    struct Pivot {
        uint32_t unknown;
        uint32_t equation;
    };

    Span<const uint32_t> equations_of(size_t unknown) const {
        return {equations_.data() + first_[unknown], first_[unknown + 1] - first_[unknown]};
    }
    void triangulate();
    bool solve_postponed();
    void substitute(uint32_t unknown);

    size_t size_;
    size_t count_;
    std::vector<uint8_t> sums_;
    std::vector<size_t> first_{0};
    std::vector<uint32_t> equations_;
    std::vector<uint8_t*> values_;

    std::vector<Pivot> pivots_;
    std::vector<uint32_t> postponed_;
    size_t peeled_ = 0;  // The pivots before the first postponed unknown.
};

}  // namespace gr::fsofec::erasure
