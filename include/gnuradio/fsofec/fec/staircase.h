#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// An LDGM staircase erasure code on symbols of any one size. Each repair symbol is the XOR of the
/// one before it in the staircase and of some sources. Repairs are numbered in a random order of
/// the staircase, so that a burst of losses is no worse than scattered ones.
class StaircaseCode {
public:
    static constexpr size_t kMinRepairs = 16;
    static constexpr size_t kMaxSymbols = 65535;

    StaircaseCode(size_t sources, size_t repairs);

    size_t sources() const { return rows_.size() / kWeight; }
    size_t repairs() const { return repair_at_.size(); }

    /// `symbols` holds the sources and then the repairs. This writes the repairs.
    void encode(Span<uint8_t> symbols) const;
    /// Restores lost sources by peeling and then by elimination, and marks them in `known`, which
    /// has a flag for each symbol. Returns whether all the sources are known.
    bool decode(Span<uint8_t> symbols, Span<uint8_t> known) const;

private:
    static constexpr size_t kWeight = 5;

    size_t symbol_size(Span<uint8_t> symbols) const;
    Span<const uint32_t> rows_of(size_t source) const {
        return {&rows_[source * kWeight], kWeight};
    }

    std::vector<uint32_t> rows_;
    std::vector<uint32_t> repair_at_;
};

}  // namespace gr::fsofec
