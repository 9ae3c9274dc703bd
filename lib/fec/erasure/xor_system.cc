// Where peeling stalls, one unknown is postponed and peeling goes on. Only the postponed unknowns
// then need dense elimination.
#include "fec/erasure/xor_system.h"

#include <algorithm>
#include <numeric>

#include "fec/xor.h"

namespace gr::fsofec::erasure {

XorSystem::XorSystem(size_t equations, size_t size)
    : size_(size), count_(equations), sums_(equations * size) {}

void XorSystem::add_unknown(Span<const uint32_t> equations, uint8_t* value) {
    equations_.insert(equations_.end(), equations.begin(), equations.end());
    first_.push_back(equations_.size());
    values_.push_back(value);
}

void XorSystem::triangulate() {
    std::vector<uint32_t> degree(count_);
    for (const uint32_t equation : equations_) ++degree[equation];
    std::vector<uint32_t> first_member(count_);
    std::partial_sum(degree.begin(), degree.end(), first_member.begin());
    std::vector<uint32_t> members(equations_.size());
    for (uint32_t unknown = 0; unknown < values_.size(); ++unknown) {
        for (const uint32_t equation : equations_of(unknown)) {
            members[--first_member[equation]] = unknown;
        }
    }
    // An equation is filed again whenever its degree falls; stale entries are skipped.
    std::vector<std::vector<uint32_t>> by_degree(*std::max_element(degree.begin(), degree.end()) +
                                                 1);
    for (uint32_t equation = 0; equation < count_; ++equation) {
        by_degree[degree[equation]].push_back(equation);
    }
    std::vector<uint8_t> done(values_.size());
    for (size_t least = 1; least < by_degree.size();) {
        if (by_degree[least].empty()) {
            ++least;
            continue;
        }
        const uint32_t chosen = by_degree[least].back();
        by_degree[least].pop_back();
        if (degree[chosen] != least) continue;
        const uint32_t unknown =
            *std::find_if(members.begin() + first_member[chosen], members.end(),
                          [&done](uint32_t u) { return done[u] == 0; });
        if (least > 1) {
            postponed_.push_back(unknown);
        } else {
            pivots_.push_back({unknown, chosen});
            if (postponed_.empty()) ++peeled_;
        }
        done[unknown] = 1;
        for (const uint32_t equation : equations_of(unknown)) {
            by_degree[--degree[equation]].push_back(equation);
        }
        least = std::max<size_t>(1, least - 1);
    }
}

bool XorSystem::solve_postponed() {
    // A row is a bit for each postponed unknown, and then the right-hand side.
    const size_t mask_bytes = (postponed_.size() + 7) / 8;
    const size_t width = mask_bytes + size_;
    std::vector<uint8_t> table(count_ * width);
    const Span<uint8_t> rows(table);
    for (size_t equation = 0; equation < count_; ++equation) {
        std::copy_n(sum(equation).data(), size_, &rows[equation * width + mask_bytes]);
    }
    for (size_t i = 0; i < postponed_.size(); ++i) {
        for (const uint32_t equation : equations_of(postponed_[i])) {
            rows[equation * width + i / 8] |= 1U << (i % 8);
        }
    }
    std::vector<uint8_t> used(count_);
    for (const auto [unknown, own] : pivots_) {
        used[own] = 1;
        for (const uint32_t equation : equations_of(unknown)) {
            if (equation != own) xor_into(rows.row(equation, width), &rows[own * width]);
        }
    }
    const auto has = [](const uint8_t* row, size_t i) {
        return ((row[i / 8] >> (i % 8)) & 1U) != 0;
    };
    std::vector<uint8_t*> leading(postponed_.size());
    size_t rank = 0;
    for (size_t equation = 0; equation < count_ && rank < leading.size(); ++equation) {
        uint8_t* row = &rows[equation * width];
        for (size_t i = 0; used[equation] == 0 && i < leading.size(); ++i) {
            if (!has(row, i)) continue;
            if (leading[i] == nullptr) {
                leading[i] = row;
                ++rank;
                break;
            }
            xor_into({row + i / 8, width - i / 8}, leading[i] + i / 8);
        }
    }
    if (rank < leading.size()) return false;
    for (size_t i = leading.size(); i-- > 0;) {
        const Span<uint8_t> value(values_[postponed_[i]], size_);
        std::copy_n(leading[i] + mask_bytes, size_, value.data());
        for (size_t later = i + 1; later < leading.size(); ++later) {
            if (has(leading[i], later)) xor_into(value, values_[postponed_[later]]);
        }
    }
    return true;
}

void XorSystem::substitute(uint32_t unknown) {
    for (const uint32_t equation : equations_of(unknown)) xor_into(sum(equation), values_[unknown]);
}

std::vector<uint32_t> XorSystem::solve() {
    if (count_ == 0) return {};
    triangulate();
    const bool may_have_full_rank = values_.size() <= count_;
    if (!postponed_.empty() && !(may_have_full_rank && solve_postponed())) {
        postponed_.clear();
        pivots_.resize(peeled_);
    }
    std::vector<uint32_t> solved = postponed_;
    for (const uint32_t unknown : postponed_) substitute(unknown);
    for (const auto [unknown, equation] : pivots_) {
        std::copy_n(sum(equation).data(), size_, values_[unknown]);
        substitute(unknown);
        solved.push_back(unknown);
    }
    return solved;
}

}  // namespace gr::fsofec::erasure
