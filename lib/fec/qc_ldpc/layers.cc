#include "fec/qc_ldpc/layers.h"

#include <algorithm>

namespace gr::fsofec::qc {

template <class Belief>
Layers<Belief>::Layers(const QcLdpcCode& code)
    : lift(code.lift()),
      column_stride(2 * round_up(lift, kMaxLanes<Belief>)),
      resting_turn(code.columns()),
      channel(code.columns() * lift),
      beliefs(code.columns() * column_stride),
      scratch(std::max(code.columns() * kMaxLanes<Belief>, 2 * column_stride)) {
    for (const auto& row : code.rows()) {
        for (const auto [column, shift] : row) resting_turn[column] = shift;
    }
    std::vector<size_t> turn = resting_turn;
    size_t edges = 0;
    for (const auto& row : code.rows()) {
        auto& own = rows.emplace_back();
        for (const auto& block : row) {
            const size_t start = block.column * column_stride;
            const auto place = [&](size_t turned) {
                return static_cast<uint32_t>(start + (block.shift + lift - turned) % lift);
            };
            own.push_back(
                {place(block.shift), place(turn[block.column]), place(resting_turn[block.column])});
            turn[block.column] = block.shift;
        }
        edges += row.size();
    }
    messages.resize(edges * column_stride / 2);
}

template <class Belief>
void Layers<Belief>::restart() {
    for (size_t column = 0; column < resting_turn.size(); ++column) {
        const Belief* own = &channel[column * lift];
        Belief* stored = &beliefs[column * column_stride];
        std::rotate_copy(own, own + resting_turn[column], own + lift, stored);
        for (size_t done = lift; done < column_stride; done *= 2) {
            std::copy_n(stored, std::min(done, column_stride - done), stored + done);
        }
    }
    std::fill(messages.begin(), messages.end(), 0);
}

template <class Belief>
void Layers<Belief>::decide(const std::vector<QcLdpcCode::Run>& runs, uint8_t* bits) const {
    for (auto [first, length] : runs) {
        while (length > 0) {
            const size_t column = first / lift;
            const size_t count = std::min(length, lift - first % lift);
            const Belief* own =
                &beliefs[column * column_stride + lift - resting_turn[column] + first % lift];
            bits = std::transform(own, own + count, bits, [](Belief belief) { return belief < 0; });
            first += count;
            length -= count;
        }
    }
}

template struct Layers<int8_t>;
template struct Layers<int16_t>;

}  // namespace gr::fsofec::qc
