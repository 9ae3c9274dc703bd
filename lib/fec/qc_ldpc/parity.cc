#include "fec/qc_ldpc/parity.h"

#include <algorithm>
#include <numeric>

#include "fec/xor.h"

namespace gr::fsofec {
namespace {

// In every known code the gap is among the first parity columns.
constexpr size_t kGapsTried = 8;

}  // namespace

QcLdpcCode::Parity::Parity(Rows rows, size_t columns, size_t lift,
                           const std::vector<size_t>& shortened)
    : rows_(std::move(rows)), columns_(columns), lift_(lift) {
    const size_t first = columns - rows_.size();
    if (std::all_of(shortened.begin(), shortened.end(), [=](size_t own) { return own < first; })) {
        if (plan(std::nullopt)) return;
        for (size_t gap = first; gap < std::min(columns, first + kGapsTried); ++gap) {
            if (plan(gap)) return;
        }
    }
    LdpcCode::Checks checks(rows_.size() * lift);
    for (size_t check = 0; check < checks.size(); ++check) {
        for (const auto [column, shift] : rows_[check / lift]) {
            if (std::count(shortened.begin(), shortened.end(), column) > 0) continue;
            checks[check].push_back(column * lift + (check + shift) % lift);
        }
    }
    dense_.emplace(columns * lift, std::move(checks));
}

bool QcLdpcCode::Parity::plan(std::optional<size_t> gap) {
    std::vector<bool> known(columns_ - rows_.size(), true);
    known.resize(columns_);
    if (gap) known[*gap] = true;
    const auto is_unknown = [&known](const Block& block) { return !known[block.column]; };
    std::vector<size_t> left(rows_.size());
    std::iota(left.begin(), left.end(), 0);
    steps_.clear();
    gap_.reset();
    while (!left.empty()) {
        const auto next = std::find_if(left.begin(), left.end(), [&](size_t row) {
            return std::count_if(rows_[row].begin(), rows_[row].end(), is_unknown) <= 1;
        });
        if (next == left.end()) return false;
        const auto& row = rows_[*next];
        if (const auto block = std::find_if(row.begin(), row.end(), is_unknown);
            block != row.end()) {
            steps_.push_back({*next, *block});
            known[block->column] = true;
        } else {
            if (!gap || gap_) return false;
            gap_ = Step{*next, {*gap, 0}};
            steps_before_gap_ = steps_.size();
        }
        left.erase(next);
    }
    if (!gap_) return true;
    std::vector<uint8_t> bits(columns_ * lift_);
    bits[gap_->solved.column * lift_] = 1;
    const std::vector<uint8_t> echo = leftover(bits);
    gap_->solved.shift = (echo.end() - std::find(echo.begin(), echo.end(), 1)) % lift_;
    return std::count(echo.begin(), echo.end(), 1) == 1;
}

std::vector<uint32_t> QcLdpcCode::Parity::free_bits() const {
    if (dense_) return dense_->positions();
    std::vector<uint32_t> bits((columns_ - rows_.size()) * lift_);
    std::iota(bits.begin(), bits.end(), 0);
    return bits;
}

void QcLdpcCode::Parity::add_row(size_t row, size_t skipped, size_t turn, Span<const uint8_t> bits,
                                 Span<uint8_t> sum) const {
    for (const auto [column, own_shift] : rows_[row]) {
        if (column == skipped) continue;
        const size_t shift = (own_shift + lift_ - turn) % lift_;
        xor_into(sum.subspan(0, lift_ - shift), &bits[column * lift_ + shift]);
        xor_into(sum.subspan(lift_ - shift, shift), &bits[column * lift_]);
    }
}

void QcLdpcCode::Parity::solve(size_t steps, Span<uint8_t> bits) const {
    for (const auto& [row, solved] : Span<const Step>(steps_.data(), steps)) {
        const Span<uint8_t> block = bits.row(solved.column, lift_);
        std::fill(block.begin(), block.end(), 0);
        add_row(row, solved.column, solved.shift, bits, block);
    }
}

std::vector<uint8_t> QcLdpcCode::Parity::leftover(Span<uint8_t> bits) const {
    std::vector<uint8_t> sum(lift_);
    solve(steps_before_gap_, bits);
    if (gap_) add_row(gap_->row, columns_, 0, bits, sum);
    return sum;
}

void QcLdpcCode::Parity::complete(Span<uint8_t> bits) const {
    if (dense_) {
        std::vector<uint8_t> word;
        for (const uint32_t position : dense_->positions()) word.push_back(bits[position]);
        LdpcEncoder(*dense_).encode(word, bits);
        return;
    }
    if (gap_) {
        const Span<uint8_t> gap = bits.row(gap_->solved.column, lift_);
        std::fill(gap.begin(), gap.end(), 0);
        const std::vector<uint8_t> sum = leftover(bits);
        std::rotate_copy(sum.begin(), sum.end() - static_cast<ptrdiff_t>(gap_->solved.shift),
                         sum.end(), gap.begin());
    }
    solve(steps_.size(), bits);
}

}  // namespace gr::fsofec
