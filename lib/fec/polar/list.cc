#include "fec/polar/list.h"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/polar/list.cc"
#include <hwy/foreach_target.h>

#include "fec/polar/butterfly-inl.h"
#include "fec/polar/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {

template <size_t Width>
class ListKernel {
public:
    explicit ListKernel(ListDecoder::State& state) : survivors_(state.list_size), state_(state) {}

    void decode(const int16_t* channel) {
        for (size_t i = 0; i < state_.n; ++i) {
            std::fill_n(llrs(state_.n) + i * Width, Width, channel[i]);
        }
        decode_node(1, state_.n, state_.decisions.data());
        std::copy_n(survivors_.metrics().begin(), Width, state_.metrics.begin());
    }

private:
    using Tag = typename Permuter<Width>::Tag;
    using Values = Row<int16_t, Width>;
    using Costs = typename Survivors<Width>::Costs;

    /// One bit of a node for each path, and the magnitude of its LLR.
    struct WeakBit {
        Values magnitude;
        Values row;
    };

    int16_t* llrs(size_t size) { return state_.llrs.data() + size * Width; }

    Origins<Width> decode_node(size_t node, size_t size, int16_t* decisions) {
        switch (state_.nodes[node]) {
            case Node::frozen:
                return decode_frozen(size, decisions);
            case Node::repetition:
                return decode_repetition(size, decisions);
            case Node::free:
                return decode_by_flips<false>(size, decisions);
            case Node::parity:
                return decode_by_flips<true>(size, decisions);
            default:
                return decode_halves(node, size / 2, decisions);
        }
    }

    Origins<Width> decode_halves(size_t node, size_t half, int16_t* decisions) {
        const size_t span = half * Width;
        const int16_t* a = llrs(2 * half);
        const int16_t* b = a + span;
        int16_t* child = llrs(half);
        for (size_t i = 0; i < span; i += hn::Lanes(d_)) {
            hn::Store(left_llr(hn::Load(d_, a + i), hn::Load(d_, b + i)), d_, child + i);
        }
        const Origins<Width> left = decode_node(2 * node, half, decisions);

        const Permuter<Width> after_left(left);
        for (size_t row = 0; row < span; row += Width) {
            for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
                hn::Store(
                    right_llr(d_, after_left.load(a + row, lane), after_left.load(b + row, lane),
                              hn::Load(d_, decisions + row + lane)),
                    d_, child + row + lane);
            }
        }
        const Permuter<Width> after_right(decode_node(2 * node + 1, half, decisions + span));

        for (int16_t* row = decisions; row < decisions + span; row += Width) {
            const Values moved = after_right.permuted(row);
            for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
                hn::Store(hn::Xor(hn::Load(d_, &moved[lane]), hn::Load(d_, row + span + lane)), d_,
                          row + lane);
            }
        }
        return after_right.permuted(left.data());
    }

    /// What deciding on all zeros costs each path, and how much more all ones would.
    void price_constant_words(size_t size, Costs& zeros, Costs& ones_extra) {
        const hn::CappedTag<int32_t, HWY_MIN(Width, kMaxLanes<int32_t>)> wide;
        const hn::Rebind<int16_t, decltype(wide)> narrow;
        const int16_t* in = llrs(size);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(wide)) {
            auto against = hn::Zero(wide);
            auto sum = hn::Zero(wide);
            for (size_t row = 0; row < size; ++row) {
                const auto llr = hn::PromoteTo(wide, hn::Load(narrow, in + row * Width + lane));
                against = hn::Sub(against, hn::Min(llr, hn::Zero(wide)));
                sum = hn::Add(sum, llr);
            }
            hn::Store(against, wide, &zeros[lane]);
            hn::Store(sum, wide, &ones_extra[lane]);
        }
    }

    Origins<Width> decode_frozen(size_t size, int16_t* decisions) {
        Costs zeros;
        Costs ones_extra;
        price_constant_words(size, zeros, ones_extra);
        survivors_.charge(zeros);
        std::fill_n(decisions, size * Width, 0);
        return unmoved_;
    }

    Origins<Width> decode_repetition(size_t size, int16_t* decisions) {
        Costs first;
        Costs second;
        price_constant_words(size, first, second);
        Values bit;
        for (size_t lane = 0; lane < Width; ++lane) {
            bit[lane] = second[lane] < 0 ? -1 : 0;
            first[lane] += std::min(second[lane], 0);
            second[lane] = std::abs(second[lane]);
        }
        survivors_.charge(first);
        Origins<Width> origins = unmoved_;
        const size_t count = survivors_.fork(second, moves_);
        for (size_t i = 0; i < count; ++i) {
            origins[moves_[i].to] = moves_[i].from;
            bit[moves_[i].to] = static_cast<int16_t>(~bit[moves_[i].from]);
        }
        for (size_t row = 0; row < size; ++row) {
            std::copy_n(bit.begin(), Width, decisions + row * Width);
        }
        return origins;
    }

    /// Each lane's least reliable bit after `previous`, ordered by magnitude and then by row.
    void find_next_weakest(size_t size, const WeakBit& previous, WeakBit& next) {
        const int16_t* in = llrs(size);
        const auto one = hn::Set(d_, 1);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
            const auto last_magnitude = hn::Load(d_, &previous.magnitude[lane]);
            const auto last_row = hn::Load(d_, &previous.row[lane]);
            // Holding magnitudes less one lets a saturated LLR be found as well.
            auto least = hn::Set(d_, INT16_MAX);
            auto least_row = hn::Zero(d_);
            auto row = hn::Zero(d_);
            for (size_t i = 0; i < size; ++i, row = hn::Add(row, one)) {
                const auto magnitude = hn::Abs(hn::Load(d_, in + i * Width + lane));
                const auto floor =
                    hn::Add(last_magnitude, hn::VecFromMask(d_, hn::Gt(row, last_row)));
                const auto key = hn::Sub(magnitude, one);
                const auto weaker = hn::And(hn::Gt(magnitude, floor), hn::Lt(key, least));
                least = hn::IfThenElse(weaker, key, least);
                least_row = hn::IfThenElse(weaker, row, least_row);
            }
            hn::Store(hn::Add(least, one), d_, &next.magnitude[lane]);
            hn::Store(least_row, d_, &next.row[lane]);
        }
    }

    /// -1 in the lanes whose hard decisions have odd parity.
    Values hard_parity(size_t size) {
        Values odd;
        const int16_t* in = llrs(size);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
            auto signs = hn::Zero(d_);
            for (size_t i = 0; i < size; ++i) {
                signs = hn::Xor(signs, hn::Load(d_, in + i * Width + lane));
            }
            hn::Store(hn::ShiftRight<15>(signs), d_, &odd[lane]);
        }
        return odd;
    }

    // Starts from the hard decisions and forks on ever more reliable bits, until a fork changes
    // nothing: dearer ones then cannot either. With even parity, the weakest bit absorbs each flip.
    template <bool EvenParity>
    Origins<Width> decode_by_flips(size_t size, int16_t* decisions) {
        Origins<Width> origins = unmoved_;
        Row<uint64_t, Width> flips{};  // Bit r: the path flips its origin's r-th weakest bit.
        Costs rebalance{};             // What toggling the weakest bit adds to the path's metric.
        WeakBit before_all;
        before_all.magnitude.fill(-1);
        before_all.row.fill(INT16_MAX);
        find_next_weakest(size, before_all, weak_[0]);
        if constexpr (EvenParity) {
            const Values odd = hard_parity(size);
            Costs costs;
            for (size_t lane = 0; lane < Width; ++lane) {
                const int32_t magnitude = weak_[0].magnitude[lane];
                costs[lane] = magnitude & odd[lane];
                rebalance[lane] = magnitude - 2 * costs[lane];
                flips[lane] = odd[lane] & 1;
            }
            survivors_.charge(costs);
        }
        const size_t ranks = std::min(size, state_.list_size - (EvenParity ? 0 : 1));
        for (size_t rank = EvenParity ? 1 : 0; rank < ranks; ++rank) {
            if (rank > 0) find_next_weakest(size, weak_[rank - 1], weak_[rank]);
            const Values magnitude =
                Permuter<Width>(origins).permuted(weak_[rank].magnitude.data());
            Costs costs;
            for (size_t lane = 0; lane < Width; ++lane)
                costs[lane] = magnitude[lane] + rebalance[lane];
            const size_t count = survivors_.fork(costs, moves_);
            if (count == 0) break;
            const uint64_t toggled = (uint64_t{1} << rank) | (EvenParity ? 1U : 0U);
            for (size_t i = 0; i < count; ++i) {
                const auto [from, to] = moves_[i];
                origins[to] = origins[from];
                flips[to] = flips[from] ^ toggled;
                rebalance[to] = -rebalance[from];
            }
        }
        write_decisions(size, origins, flips, decisions);
        return origins;
    }

    void write_decisions(size_t size, const Origins<Width>& origins,
                         const Row<uint64_t, Width>& flips, int16_t* decisions) {
        const Permuter<Width> permuter(origins);
        const int16_t* in = llrs(size);
        for (size_t row = 0; row < size * Width; row += Width) {
            for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
                hn::Store(hn::ShiftRight<15>(permuter.load(in + row, lane)), d_,
                          decisions + row + lane);
            }
        }
        for (size_t lane = 0; lane < Width; ++lane) {
            for (uint64_t left = flips[lane]; left != 0; left &= left - 1) {
                const size_t row =
                    weak_[hwy::Num0BitsBelowLS1Bit_Nonzero64(left)].row[origins[lane]];
                decisions[row * Width + lane] ^= -1;
            }
        }
    }

    const Origins<Width> unmoved_ = unmoved<Width>();
    std::array<WeakBit, Width> weak_;
    Survivors<Width> survivors_;
    ListDecoder::State& state_;
    typename Survivors<Width>::Moves moves_;
    Tag d_;
};

void decode_list(ListDecoder::State& state, const int16_t* llrs) {
    switch (state.width) {
        case 8:
            return ListKernel<8>(state).decode(llrs);
        case 16:
            return ListKernel<16>(state).decode(llrs);
        case 32:
            return ListKernel<32>(state).decode(llrs);
        default:
            return ListKernel<PolarDecoder::kMaxListSize>(state).decode(llrs);
    }
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::polar {

HWY_EXPORT(decode_list);

ListDecoder::ListDecoder(const PolarCode& code, size_t list_size)
    : state_{code.n(), list_size, kMinWidth, classify_nodes(code), {}, {}, {}} {
    while (state_.width < list_size) state_.width *= 2;
    state_.llrs.resize(2 * code.n() * state_.width);
    state_.decisions.resize(code.n() * state_.width);
    state_.metrics.resize(state_.width);
}

void ListDecoder::decode(const int16_t* llrs) {
    HWY_DYNAMIC_DISPATCH(decode_list)(state_, llrs);
    uint8_t* lanes = lane_by_rank_.data();
    std::iota(lanes, lanes + size(), 0);
    std::sort(lanes, lanes + size(), [this](uint8_t a, uint8_t b) {
        return std::pair(state_.metrics[a], a) < std::pair(state_.metrics[b], b);
    });
}

uint64_t ListDecoder::matching_ranks(Span<const uint32_t> columns, uint32_t syndrome) const {
    std::array<uint32_t, PolarDecoder::kMaxListSize> sums{};
    for (size_t first = 0; first < state_.width; first += kMinWidth) {
        std::array<uint32_t, kMinWidth> own{};
        const int16_t* row = state_.decisions.data() + first;
        for (const uint32_t column : columns) {
            for (size_t lane = 0; lane < kMinWidth; ++lane)
                own[lane] ^= column & int32_t{row[lane]};
            row += state_.width;
        }
        std::copy(own.begin(), own.end(), &sums[first]);
    }
    uint64_t ranks = 0;
    for (size_t rank = 0; rank < size(); ++rank) {
        ranks |= static_cast<uint64_t>(sums[lane_by_rank_[rank]] == syndrome) << rank;
    }
    return ranks;
}

void ListDecoder::codeword(size_t rank, uint8_t* bits) const {
    const int16_t* column = state_.decisions.data() + lane_by_rank_[rank];
    for (size_t i = 0, n = state_.n, width = state_.width; i < n; ++i) {
        bits[i] = column[i * width] & 1;
    }
}

}  // namespace gr::fsofec::polar
#endif
