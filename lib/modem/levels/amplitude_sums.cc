#include "modem/levels/amplitude_sums.h"

#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include <algorithm>
#include <cmath>

#include "modem/common/fast_tanh.h"
#include "modem/levels/level_estimator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/levels/amplitude_sums.cc"
#include <hwy/foreach_target.h>

#include "modem/common/block_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::amplitude_sums::HWY_NAMESPACE {
// NOLINTNEXTLINE(google-build-using-namespace): Highway gives each instruction set a namespace.
using namespace fsofec::HWY_NAMESPACE;

constexpr size_t kBlock = AmplitudeTracker::kBlock;

/// Reads a block's values less its centre.
class Centred {
public:
    Centred(const Blocks& blocks, size_t block)
        : values_(&blocks.values[block * kBlock]),
          centre_(hn::Set(SlotTag(), blocks.centres[block])) {}

    HWY_INLINE Slots operator()(size_t i) const {
        return hn::Sub(hn::Load(SlotTag(), values_ + i), centre_);
    }

private:
    const float* values_;
    Slots centre_;
};

/// The last block is filled with its centre, which adds nothing to any sum.
void fill_up(Blocks& blocks) {
    if (blocks.size() == 0) return;
    std::fill(blocks.values.data() + blocks.count, blocks.values.data() + blocks.values.size(),
              blocks.centres.back());
}

void load_kernel(Span<const float> input, float first, Blocks& blocks) {
    const SlotTag d;
    std::array<float, kBlock> last{};
    const size_t whole = input.size() / kBlock;
    std::fill(std::copy(input.begin() + whole * kBlock, input.end(), last.begin()), last.end(),
              first);
    BlockSums<1> totals({blocks.offsets.data()});
    for (size_t block = 0; block < blocks.size(); ++block) {
        const float* in = block < whole ? &input[block * kBlock] : last.data();
        float* out = &blocks.values[block * kBlock];
        totals.next(kBlock, [=](size_t i, Slots* sums) HWY_ATTR {
            const Slots value = hn::Sub(hn::LoadU(d, in + i), hn::Set(d, first));
            hn::Store(value, d, out + i);
            sums[0] = hn::Add(sums[0], value);
        });
    }
    totals.flush();
}

void power_kernel(Blocks& blocks, float* spreads) {
    fill_up(blocks);
    BlockSums<2> totals({blocks.squares.data(), spreads});
    for (size_t block = 0; block < blocks.size(); ++block) {
        const Centred centred(blocks, block);
        const Slots first =
            hn::Set(SlotTag(), blocks.values[block * kBlock] - blocks.centres[block]);
        totals.next(kBlock, [=](size_t i, Slots* sums) HWY_ATTR {
            const Slots y = centred(i);
            sums[0] = hn::Add(sums[0], hn::Mul(y, y));
            sums[1] = hn::Add(sums[1], hn::AbsDiff(y, first));
        });
    }
    totals.flush();
}

void fourth_power_kernel(const Blocks& blocks, float* fourths) {
    BlockSums<1> totals({fourths});
    for (size_t block = 0; block < blocks.size(); ++block) {
        const Centred centred(blocks, block);
        const Slots unit = hn::Set(SlotTag(), 1 / std::max(blocks.squares[block], 1e-37F));
        totals.next(kBlock, [=](size_t i, Slots* sums) HWY_ATTR {
            const Slots y = centred(i);
            const Slots share = hn::Mul(hn::Mul(y, y), unit);
            sums[0] = hn::Add(sums[0], hn::Mul(share, share));
        });
    }
    totals.flush();
}

/// fast_tanh, in lanes.
HWY_INLINE Slots soft_sign(Slots x) {
    const auto constant = [](float value) HWY_ATTR { return hn::Set(SlotTag(), value); };
    x = hn::Clamp(x, constant(-kFastTanhLimit), constant(kFastTanhLimit));
    const Slots square = x * x;
    return x * (constant(945) + square * (constant(105) + square)) /
           (constant(945) + square * (constant(420) + square * constant(15)));
}

template <bool HasKnown>
HWY_INLINE void match_blocks(Blocks& blocks) {
    const SlotTag d;
    BlockSums<3> totals({blocks.squares.data(), blocks.matches.data(), blocks.offsets.data()});
    for (size_t block = 0; block < blocks.size(); ++block) {
        const Centred centred(blocks, block);
        const Slots gain = hn::Set(d, blocks.gains[block]);
        const Slots amplitude = hn::Set(d, blocks.amplitudes[block]);
        const float* known = HasKnown ? &blocks.known[block * kBlock] : nullptr;
        totals.next(kBlock, [=](size_t i, Slots* sums) HWY_ATTR {
            const Slots y = centred(i);
            Slots soft = soft_sign(hn::Mul(gain, y));
            if constexpr (HasKnown) {
                const Slots sure = hn::Load(d, known + i);
                soft = hn::IfThenElse(hn::Eq(sure, hn::Zero(d)), soft, sure);
            }
            sums[0] = hn::Add(sums[0], hn::Mul(y, y));
            sums[1] = hn::Add(sums[1], hn::Mul(y, soft));
            sums[2] = hn::Add(sums[2], hn::Sub(y, hn::Mul(amplitude, soft)));
        });
    }
    totals.flush();
}

void match_kernel(Blocks& blocks) {
    fill_up(blocks);
    if (blocks.known.empty()) return match_blocks<false>(blocks);
    match_blocks<true>(blocks);
}

void llr_kernel(const Blocks& blocks, Span<float> llrs) {
    for (size_t block = 0; block < blocks.size(); ++block) {
        const float* HWY_RESTRICT values = &blocks.values[block * kBlock];
        float* HWY_RESTRICT out = &llrs[block * kBlock];
        const float centre = blocks.centres[block];
        const float gain = 2 * blocks.gains[block];
        const size_t count = std::min(kBlock, llrs.size() - block * kBlock);
        for (size_t i = 0; i < count; ++i) out[i] = limited_llr(gain * (values[i] - centre));
    }
}

}  // namespace gr::fsofec::amplitude_sums::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::amplitude_sums {

HWY_EXPORT(load_kernel);
HWY_EXPORT(power_kernel);
HWY_EXPORT(fourth_power_kernel);
HWY_EXPORT(match_kernel);
HWY_EXPORT(llr_kernel);

void Blocks::load(Span<const float> input, float first) {
    count = input.size();
    values.resize(round_up(count, HWY_NAMESPACE::kBlock));
    for (auto* own : {&centres, &amplitudes, &gains, &squares, &matches, &offsets}) {
        own->assign(values.size() / HWY_NAMESPACE::kBlock, 0);
    }
    HWY_DYNAMIC_DISPATCH(load_kernel)(input, first, *this);
}

void measure_power(Blocks& blocks, float* spreads) {
    HWY_DYNAMIC_DISPATCH(power_kernel)(blocks, spreads);
}

void measure_fourth_power(const Blocks& blocks, float* sums) {
    HWY_DYNAMIC_DISPATCH(fourth_power_kernel)(blocks, sums);
}

void match(Blocks& blocks) {
    HWY_DYNAMIC_DISPATCH(match_kernel)(blocks);
}

void to_llrs(const Blocks& blocks, Span<float> llrs) {
    HWY_DYNAMIC_DISPATCH(llr_kernel)(blocks, llrs);
}

}  // namespace gr::fsofec::amplitude_sums
#endif
