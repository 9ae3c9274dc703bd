#include <gnuradio/fsofec/fec/staircase.h>
#include <gnuradio/fsofec/random.h>

#include <algorithm>

#include "fec/erasure/xor_system.h"
#include "fec/xor.h"
#include "require.h"

namespace gr::fsofec {

StaircaseCode::StaircaseCode(size_t sources, size_t repairs) {
    require(sources >= 1 && repairs >= kMinRepairs && sources <= kMaxSymbols &&
                repairs <= kMaxSymbols - sources,
            "a staircase code needs a source, at least ", kMinRepairs, " repairs, and at most ",
            kMaxSymbols, " symbols in all");
    Random random(sources << 16U | repairs);
    // Rows are dealt from a shuffled deck, so that their weights are nearly equal.
    rows_ = random.permutation(std::max(sources * kWeight, repairs));
    rows_.resize(sources * kWeight);
    for (auto row = rows_.begin(); row != rows_.end(); ++row) {
        const auto first = row - (row - rows_.begin()) % kWeight;
        *row %= repairs;
        while (std::find(first, row, *row) != row) *row = random.below(repairs);
    }
    repair_at_ = random.permutation(repairs);
}

size_t StaircaseCode::symbol_size(Span<uint8_t> symbols) const {
    const size_t count = sources() + repairs();
    require(!symbols.empty() && symbols.size() % count == 0, "the code takes ", count,
            " symbols of one size");
    return symbols.size() / count;
}

void StaircaseCode::encode(Span<uint8_t> symbols) const {
    const size_t size = symbol_size(symbols);
    const auto repair = [&](size_t row) { return symbols.row(sources() + repair_at_[row], size); };
    std::fill(symbols.begin() + sources() * size, symbols.end(), 0);
    for (size_t source = 0; source < sources(); ++source) {
        for (const uint32_t row : rows_of(source)) xor_into(repair(row), &symbols[source * size]);
    }
    for (size_t row = 1; row < repairs(); ++row) xor_into(repair(row), repair(row - 1).data());
}

bool StaircaseCode::decode(Span<uint8_t> symbols, Span<uint8_t> known) const {
    const size_t size = symbol_size(symbols);
    require(known.size() == sources() + repairs(), "each symbol needs a flag");
    if (std::count(known.begin(), known.begin() + sources(), 0) == 0) return true;
    // The rows from one known repair to the next add up to one equation without repairs.
    std::vector<uint32_t> equation_of(repairs());
    std::vector<const uint8_t*> steps;
    for (size_t row = 0; row < repairs(); ++row) {
        equation_of[row] = steps.size();
        const size_t repair = sources() + repair_at_[row];
        if (known[repair] != 0) steps.push_back(&symbols[repair * size]);
    }
    erasure::XorSystem system(steps.size(), size);
    for (size_t i = 0; i < steps.size(); ++i) {
        xor_into(system.sum(i), steps[i]);
        if (i > 0) xor_into(system.sum(i), steps[i - 1]);
    }
    std::vector<uint32_t> lost;
    std::vector<uint32_t> equations;
    for (size_t source = 0; source < sources(); ++source) {
        equations.clear();
        for (const uint32_t row : rows_of(source)) {
            const auto twin = std::find(equations.begin(), equations.end(), equation_of[row]);
            if (twin != equations.end()) {
                equations.erase(twin);
            } else if (equation_of[row] < steps.size()) {
                equations.push_back(equation_of[row]);
            }
        }
        uint8_t* value = &symbols[source * size];
        if (known[source] != 0) {
            for (const uint32_t equation : equations) xor_into(system.sum(equation), value);
        } else {
            system.add_unknown(equations, value);
            lost.push_back(source);
        }
    }
    const std::vector<uint32_t> solved = system.solve();
    for (const uint32_t unknown : solved) known[lost[unknown]] = 1;
    return solved.size() == lost.size();
}

}  // namespace gr::fsofec
