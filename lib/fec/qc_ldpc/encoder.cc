#include <gnuradio/fsofec/fec/qc_ldpc.h>

#include <algorithm>

#include "fec/qc_ldpc/parity.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using Rows = std::vector<std::vector<QcLdpcCode::Block>>;
using Flags = std::vector<bool>;

// Planning the encoder takes time with the square of it.
constexpr size_t kMostRows = 1024;

Rows blocks_of(const std::vector<std::vector<int>>& shifts, size_t lift) {
    Rows rows;
    for (const auto& row : shifts) {
        require(row.size() == shifts[0].size(), "the base matrix's rows must be equally long");
        auto& blocks = rows.emplace_back();
        for (size_t column = 0; column < row.size(); ++column) {
            if (row[column] >= 0) blocks.push_back({column, row[column] % lift});
        }
        require(blocks.size() >= 2, "each row of the base matrix needs at least 2 blocks");
    }
    return rows;
}

Flags bits_of(const std::vector<size_t>& chosen, size_t columns, size_t lift) {
    Flags flags(columns * lift);
    for (const size_t column : chosen) {
        require(column < columns, "there is no column ", column, "; they are 0 to ", columns - 1);
        std::fill_n(flags.begin() + static_cast<ptrdiff_t>(column * lift), lift, true);
    }
    return flags;
}

void add_bit(std::vector<QcLdpcCode::Run>& runs, size_t bit) {
    if (runs.empty() || runs.back().first + runs.back().length != bit) runs.push_back({bit, 0});
    ++runs.back().length;
}

/// The last row is the only one with a block in `column`.
bool is_last_rows_own(const Rows& rows, size_t column) {
    const auto has = [column](const auto& row) { return row.back().column == column; };
    return has(rows.back()) && std::count_if(rows.begin(), rows.end(), has) == 1;
}

}  // namespace

QcLdpcCode::QcLdpcCode(const std::vector<std::vector<int>>& shifts, size_t lift,
                       const QcLdpcUse& use)
    : lift_(lift), columns_(shifts.empty() ? 0 : shifts[0].size()), crc_(use.crc) {
    require(!shifts.empty() && shifts.size() <= kMostRows && columns_ > shifts.size(),
            "a base matrix needs from 1 to ", kMostRows, " rows, and more columns than rows");
    require(lift > 0 && lift <= kMaxLength / (columns_ - 1), "the lifting size must be from 1 to ",
            kMaxLength / (columns_ - 1), ", for a length up to ", kMaxLength);
    rows_ = blocks_of(shifts, lift);
    const Flags is_punctured = bits_of(use.punctured, columns_, lift);
    Flags is_zero = bits_of(use.shortened, columns_, lift);
    parity_ = std::make_shared<const Parity>(rows_, columns_, lift, use.shortened);

    std::vector<uint32_t> free = parity_->free_bits();
    const size_t free_end = free.back() + 1;
    free.erase(std::remove_if(free.begin(), free.end(), [&](size_t bit) { return is_zero[bit]; }),
               free.end());
    require(free.size() > crc_.width(), "no information bits are left");
    const size_t most = free.size() - crc_.width();
    require(use.k <= most, "k can be at most ", most, ", not ", use.k);
    k_ = use.k > 0 ? use.k : most;
    for (size_t i = 0; i < free.size(); ++i) {
        is_zero[free[i]] = i >= k_ + crc_.width();
        if (!is_zero[free[i]]) add_bit(information_, free[i]);
    }
    for (size_t bit = 0; bit < is_zero.size(); ++bit) {
        if (is_zero[bit]) {
            add_bit(shortened_, bit);
        } else if (!is_punctured[bit] && (use.n == 0 || n_ < use.n)) {
            add_bit(sent_, bit);
            ++n_;
        }
    }
    require(n_ >= use.n, "n can be at most ", n_, ", not ", use.n);
    require(n_ > k_ + crc_.width(), "only ", n_, " bits are sent, for ", k_ + crc_.width(),
            " of information");

    size_t used_end = std::max(free_end, sent_.back().first + sent_.back().length);
    for (const Run& run : shortened_) used_end = std::max(used_end, run.first + run.length);
    while (rows_.size() > 1 && (columns_ - 1) * lift >= used_end &&
           is_last_rows_own(rows_, columns_ - 1)) {
        rows_.pop_back();
        --columns_;
    }
    if (rows_.size() < shifts.size()) {
        parity_ = std::make_shared<const Parity>(rows_, columns_, lift, use.shortened);
    }
}

void QcLdpcCode::complete(Span<uint8_t> bits) const {
    parity_->complete(bits);
}

QcLdpcEncoder::QcLdpcEncoder(const QcLdpcCode& code)
    : Encoder(code.n(), code.k()),
      code_(code),
      checked_word_(code.k() + code.crc().width()),
      bits_(code.columns() * code.lift()) {}

void QcLdpcEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    std::transform(word.begin(), word.end(), checked_word_.begin(),
                   [](uint8_t bit) { return bit & 1U; });
    code_.crc().append(checked_word_);
    const uint8_t* next = checked_word_.data();
    for (const auto [first, length] : code_.information()) {
        std::copy_n(std::exchange(next, next + length), length, &bits_[first]);
    }
    code_.complete(bits_);
    uint8_t* out = codeword.data();
    for (const auto [first, length] : code_.sent()) out = std::copy_n(&bits_[first], length, out);
}

}  // namespace gr::fsofec
