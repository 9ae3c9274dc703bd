#include <gnuradio/fsofec/fec/ldpc.h>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kWordBits = 64;

constexpr size_t words_for(size_t bits) {
    return (bits + kWordBits - 1) / kWordBits;
}

constexpr uint64_t mask_of(size_t column) {
    return uint64_t{1} << (column % kWordBits);
}

}  // namespace

/// The matrix in row echelon form: rows[c], if not empty, is a check whose last one is in column c.
class LdpcCode::Echelon {
public:
    Echelon(size_t n, const Checks& checks) : rows_(n) {
        for (const auto& check : checks) {
            std::vector<uint64_t> row(words_for(n));
            for (const uint32_t column : check) row[column / kWordBits] |= mask_of(column);
            insert(std::move(row));
        }
    }

    bool is_parity(size_t column) const { return !rows_[column].empty(); }

    /// Set the parity bits of a packed codeword in which they are still zero.
    void complete(Span<uint64_t> codeword) const {
        for (size_t column = 0; column < rows_.size(); ++column) {
            const auto& row = rows_[column];
            uint64_t sum = 0;
            for (size_t w = 0; w < row.size(); ++w) sum ^= row[w] & codeword[w];
            codeword[column / kWordBits] |= mask_of(column) * __builtin_parityll(sum);
        }
    }

private:
    void insert(std::vector<uint64_t> row) {
        for (;;) {
            while (!row.empty() && row.back() == 0) row.pop_back();
            if (row.empty()) return;  // A redundant check.
            auto& pivot = rows_[row.size() * kWordBits - 1 - __builtin_clzll(row.back())];
            if (pivot.empty()) {
                pivot = row;
                return;
            }
            std::transform(row.begin(), row.end(), pivot.begin(), row.begin(), std::bit_xor<>());
        }
    }

    std::vector<std::vector<uint64_t>> rows_;
};

LdpcCode::LdpcCode(size_t n, Checks checks, const Crc& crc)
    : n_(n), checks_(std::move(checks)), crc_(crc) {
    require(n >= 2 && n <= kMaxLength, "an LDPC code's length must be from 2 to ", kMaxLength,
            ", not ", n);
    require(!checks_.empty() && checks_.size() <= kMaxLength, "the matrix must have from 1 to ",
            kMaxLength, " rows");
    for (auto& check : checks_) {
        std::sort(check.begin(), check.end());
        require(check.empty() || check.back() < n, "a check names a column beyond the ", n,
                " of the code");
        require(std::adjacent_find(check.begin(), check.end()) == check.end(),
                "a check names one column twice");
    }
    echelon_ = std::make_shared<const Echelon>(n, checks_);
    for (uint32_t column = 0; column < n; ++column) {
        if (!echelon_->is_parity(column)) positions_.push_back(column);
    }
    require(positions_.size() > crc.width(), "the matrix has rank ", n - positions_.size(),
            ", which leaves no information bits in a code of ", n, " with a CRC of ", crc.width());
}

LdpcEncoder::LdpcEncoder(const LdpcCode& code)
    : Encoder(code.n(), code.k()),
      code_(code),
      checked_word_(code.positions().size()),
      packed_(words_for(code.n())) {}

void LdpcEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    std::transform(word.begin(), word.end(), checked_word_.begin(),
                   [](uint8_t bit) { return bit & 1U; });
    code_.crc().append(checked_word_);
    std::fill(packed_.begin(), packed_.end(), 0);
    const Span<uint64_t> packed(packed_);
    const uint8_t* next = checked_word_.data();
    for (const uint32_t column : code_.positions()) {
        packed[column / kWordBits] |= mask_of(column) * *next++;
    }
    code_.echelon_->complete(packed);
    for (size_t column = 0; column < codeword.size(); ++column) {
        codeword[column] = (packed[column / kWordBits] & mask_of(column)) != 0 ? 1 : 0;
    }
}

}  // namespace gr::fsofec
