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
        decode_shared(1, state_.n, channel, state_.decisions.data());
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

    /// A node on the tree's left edge comes before any fork, so all paths have the same LLRs there.
    Origins<Width> decode_shared(size_t node, size_t size, const int16_t* in, int16_t* decisions) {
        const size_t half = size / 2;
        if (state_.nodes[node] != Node::mixed || half < kMaxLanes<int16_t>) {
            for (size_t i = 0; i < size; ++i) std::fill_n(llrs(size) + i * Width, Width, in[i]);
            return decode_node(node, size, decisions);
        }
        int16_t* shared = &state_.shared_llrs[half];
        for (size_t i = 0; i < half; i += hn::Lanes(d_)) {
            hn::Store(left_llr(hn::LoadU(d_, in + i), hn::LoadU(d_, in + half + i)), d_,
                      shared + i);
        }
        const Origins<Width> left = decode_shared(2 * node, half, shared, decisions);
        return decode_right(node, half, left, decisions, [=](size_t row, size_t lane) HWY_ATTR {
            return right_llr(Tag(), hn::Set(Tag(), in[row]), hn::Set(Tag(), in[half + row]),
                             hn::Load(Tag(), decisions + row * Width + lane));
        });
    }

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
        const int16_t* a = llrs(2 * half);
        int16_t* child = llrs(half);
        for (size_t i = 0; i < half * Width; i += hn::Lanes(d_)) {
            hn::Store(left_llr(hn::Load(d_, a + i), hn::Load(d_, a + half * Width + i)), d_,
                      child + i);
        }
        return decode_from_left(node, half, decisions);
    }

    /// The same once the left child has its LLRs.
    Origins<Width> decode_from_left(size_t node, size_t half, int16_t* decisions) {
        const int16_t* a = llrs(2 * half);
        const int16_t* b = a + half * Width;
        const Origins<Width> left = decode_node(2 * node, half, decisions);
        const Permuter<Width> after_left(left);
        return decode_right(node, half, left, decisions,
                            [&, a, b, decisions](size_t row, size_t lane) HWY_ATTR {
                                return right_llr(Tag(), after_left.load(a + row * Width, lane),
                                                 after_left.load(b + row * Width, lane),
                                                 hn::Load(Tag(), decisions + row * Width + lane));
                            });
    }

    /// Decodes the right child from llr(row, lane), and joins the two halves.
    template <class Llr>
    HWY_INLINE Origins<Width> decode_right(size_t node, size_t half, const Origins<Width>& left,
                                           int16_t* decisions, const Llr& llr) {
        const size_t span = half * Width;
        int16_t* child = llrs(half);
        // Its own left child's LLRs are worked out in the same pass, which spares the cache.
        const bool is_mixed = state_.nodes[2 * node + 1] == Node::mixed;
        int16_t* grandchild = llrs(half / 2);
        for (size_t row = 0; row < (is_mixed ? half / 2 : half); ++row) {
            for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
                const auto a = llr(row, lane);
                hn::Store(a, d_, child + row * Width + lane);
                if (!is_mixed) continue;
                const auto b = llr(row + half / 2, lane);
                hn::Store(b, d_, child + span / 2 + row * Width + lane);
                hn::Store(left_llr(a, b), d_, grandchild + row * Width + lane);
            }
        }
        const Permuter<Width> after_right(
            is_mixed ? decode_from_left(2 * node + 1, half / 2, decisions + span)
                     : decode_node(2 * node + 1, half, decisions + span));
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

    /// Each lane's least reliable bit but those found before, the last of which is `previous`.
    /// `sizes` keeps the magnitudes between calls, with the largest value for the bits found.
    template <bool IsFirst>
    void find_weakest(size_t size, const WeakBit& previous, int16_t* sizes, WeakBit& next) {
        const int16_t* in = llrs(size);
        const auto one = hn::Set(d_, 1);
        const auto found = hn::Set(d_, INT16_MAX);
        for (size_t lane = 0; lane < Width; lane += hn::Lanes(d_)) {
            const auto last_row = IsFirst ? one : hn::Load(d_, &previous.row[lane]);
            auto least = found;
            auto least_row = hn::Zero(d_);
            auto row = hn::Zero(d_);
            for (size_t i = lane; i < size * Width; i += Width, row = hn::Add(row, one)) {
                // Holding magnitudes less one lets a saturated LLR be found as well.
                const auto key =
                    IsFirst ? hn::Sub(hn::Abs(hn::Load(d_, in + i)), one)
                            : hn::IfThenElse(hn::Eq(row, last_row), found, hn::Load(d_, sizes + i));
                hn::Store(key, d_, sizes + i);
                least_row = hn::IfThenElse(hn::Lt(key, least), row, least_row);
                least = hn::Min(least, key);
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
        find_weakest<true>(size, weak_[0], decisions, weak_[0]);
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
            if (rank > 0) find_weakest<false>(size, weak_[rank - 1], decisions, weak_[rank]);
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
        // Going rank by rank, and not lane by lane, leaves few branches to mispredict.
        const hn::CappedTag<uint64_t, kMaxLanes<uint64_t>> wide;
        uint64_t ranks = 0;
        for (const uint64_t own : flips) ranks |= own;
        for (; ranks != 0; ranks &= ranks - 1) {
            const size_t rank = hwy::Num0BitsBelowLS1Bit_Nonzero64(ranks);
            uint64_t lanes = 0;
            for (size_t lane = 0; lane < Width; lane += hn::Lanes(wide)) {
                uint8_t bits[8];
                const auto bit = hn::Set(wide, uint64_t{1} << rank);
                hn::StoreMaskBits(wide, hn::TestBit(hn::Load(wide, &flips[lane]), bit), bits);
                lanes |= uint64_t{bits[0]} << lane;
            }
            for (; lanes != 0; lanes &= lanes - 1) {
                const size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero64(lanes);
                decisions[weak_[rank].row[origins[lane]] * Width + lane] ^= -1;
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
    : state_{code.n(), list_size, kMinWidth, classify_nodes(code), {}, {}, {}, {}} {
    while (state_.width < list_size) state_.width *= 2;
    state_.llrs.resize(2 * code.n() * state_.width);
    state_.shared_llrs.resize(code.n());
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
