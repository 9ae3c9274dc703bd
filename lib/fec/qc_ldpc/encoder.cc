#include <gnuradio/fsofec/fec/qc_ldpc.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>

#include "fec/xor.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kCoreRows = 4;

}  // namespace

QcLdpcCode::QcLdpcCode(const std::vector<std::vector<int>>& shifts, size_t lift)
    : lift_(lift), columns_(shifts.empty() ? 0 : shifts[0].size()) {
    require(shifts.size() >= kCoreRows && columns_ > shifts.size() + 1,
            "a base matrix needs at least 4 rows, and 2 more columns than rows");
    require(lift > 0 && lift % kLiftMultiple == 0 && lift <= kMaxLength / (columns_ - 1),
            "the lift must be a multiple of ", kLiftMultiple, ", for a length up to ", kMaxLength);
    for (const auto& row : shifts) {
        require(row.size() == columns_, "the base matrix's rows must be equally long");
        auto& blocks = rows_.emplace_back();
        for (size_t column = 0; column < columns_; ++column) {
            if (row[column] >= 0) blocks.push_back({column, row[column] % lift});
        }
        require(blocks.size() >= 2, "each row of the base matrix needs at least 2 blocks");
    }
    std::vector<uint8_t> bits(columns_ * lift);
    Random random(0);
    std::generate_n(bits.begin(), k(), [&random] { return random.next() & 1U; });
    complete(bits);
    std::vector<uint8_t> sum(lift);
    for (size_t row = 0; row < rows_.size(); ++row) {
        add_row(row, columns_, bits, sum);
        require(std::count(sum.begin(), sum.end(), 1) == 0,
                "the base matrix's parity columns do not have the form that the encoder needs");
    }
}

void QcLdpcCode::add_row(size_t row, size_t end, Span<const uint8_t> bits,
                         Span<uint8_t> sum) const {
    for (const auto [column, shift] : rows_[row]) {
        if (column >= end) break;
        xor_into(sum.subspan(0, lift_ - shift), &bits[column * lift_ + shift]);
        xor_into(sum.subspan(lift_ - shift, shift), &bits[column * lift_]);
    }
}

void QcLdpcCode::complete(Span<uint8_t> bits) const {
    const size_t first = columns_ - rows_.size();
    std::fill(bits.begin() + k(), bits.end(), 0);
    for (size_t row = 0; row < kCoreRows; ++row) add_row(row, first, bits, bits.row(first, lift_));
    for (size_t column = first + 1; column < columns_; ++column) {
        // The core's last row is implied by the others.
        const size_t row = column - first - (column - first < kCoreRows ? 1 : 0);
        add_row(row, column, bits, bits.row(column, lift_));
    }
}

QcLdpcEncoder::QcLdpcEncoder(const QcLdpcCode& code)
    : Encoder(code.n(), code.k()), code_(code), bits_(code.columns() * code.lift()) {}

void QcLdpcEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    std::transform(word.begin(), word.end(), bits_.begin(), [](uint8_t bit) { return bit & 1U; });
    code_.complete(bits_);
    std::copy_n(&bits_[code_.lift()], codeword.size(), codeword.begin());
}

}  // namespace gr::fsofec
