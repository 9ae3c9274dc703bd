#pragma once

#include <gnuradio/fsofec/fec/ldpc.h>
#include <gnuradio/fsofec/fec/qc_ldpc.h>

#include <optional>

namespace gr::fsofec {

/// How a code's parity follows from its information.
///
/// A row with one unknown block gives that block. Usually no such row exists until one column, the
/// gap, is known. The rows are then solved with a gap of zeros, and what is left in the one spare
/// row is the gap, turned. This is Richardson and Urbanke's method.
class QcLdpcCode::Parity {
public:
    using Rows = std::vector<std::vector<Block>>;

    /// The `shortened` columns are zero, so they can hold no parity.
    Parity(Rows rows, size_t columns, size_t lift, const std::vector<size_t>& shortened);

    /// The bits that are not parity, in their order.
    std::vector<uint32_t> free_bits() const;
    void complete(Span<uint8_t> bits) const;

private:
    struct Step {
        size_t row;
        Block solved;
    };

    /// Finds the steps, if there are any with this gap.
    bool plan(std::optional<size_t> gap);
    /// XOR the row's blocks, all but that in column `skipped`, into `sum` turned by `turn`.
    void add_row(size_t row, size_t skipped, size_t turn, Span<const uint8_t> bits,
                 Span<uint8_t> sum) const;
    void solve(size_t steps, Span<uint8_t> bits) const;
    /// What the spare row leaves once the steps before it are done.
    std::vector<uint8_t> leftover(Span<uint8_t> bits) const;

    Rows rows_;
    size_t columns_;
    size_t lift_;
    std::vector<Step> steps_;
    std::optional<Step> gap_;  // With the spare row.
    size_t steps_before_gap_ = 0;
    std::optional<LdpcCode> dense_;
};

}  // namespace gr::fsofec
