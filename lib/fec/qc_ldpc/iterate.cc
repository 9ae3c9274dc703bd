// The check updates. The SIMD lanes take the checks of one block row.
#include "fec/llr.h"
#include "fec/qc_ldpc/layers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/qc_ldpc/iterate.cc"
#include <hwy/foreach_target.h>

#include "fec/bytes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::qc::HWY_NAMESPACE {
// NOLINTNEXTLINE(google-build-using-namespace): Highway gives each instruction set a namespace.
using namespace fsofec::HWY_NAMESPACE;

using FineTag = hn::CappedTag<int16_t, kMaxLanes<int16_t>>;
using Fine = hn::Vec<FineTag>;

template <class D>
HWY_INLINE bool checks_hold(D d, const Layers<hn::TFromD<D>>& layers) {
    const auto* beliefs = layers.beliefs.data();
    for (const auto& row : layers.rows) {
        for (size_t i = 0; i < layers.lift; i += hn::Lanes(d)) {
            auto signs = hn::Zero(d);
            for (const auto& edge : row) {
                signs = hn::Xor(signs, hn::LoadU(d, beliefs + edge.read_between_iterations + i));
            }
            if (!hn::AllFalse(d, hn::Lt(signs, hn::Zero(d)))) return false;
        }
    }
    return true;
}

/// The magnitude of the LLR of two bits' XOR, with ln(1 + exp(-x)) taken as
/// (3.25 - x)^2 / 16 up to 3.25.
HWY_INLINE Fine box_plus(Fine first, Fine second) {
    const hn::RebindToUnsigned<FineTag> d;
    const auto reach = hn::Set(d, static_cast<uint16_t>(3.25F * kLlrSteps));
    const auto least = hn::BitCast(d, hn::Min(first, second));
    const auto most = hn::BitCast(d, hn::Max(first, second));
    const auto near = hn::SaturatedSub(reach, hn::Sub(most, least));
    const auto far = hn::SaturatedSub(reach, hn::Add(most, least));
    const auto loss = hn::Add(hn::Mul(hn::Sub(near, far), hn::Add(near, far)), hn::Set(d, 256));
    return hn::BitCast(FineTag(), hn::Sub(least, hn::ShiftRight<9>(loss)));
}

bool iterate_fine(Layers<int16_t>& layers) {
    const FineTag d;
    const size_t lanes = hn::Lanes(d);
    const size_t lift = layers.lift;
    const auto surest = hn::Set(d, kSurestFineMessage);
    int16_t* beliefs = layers.beliefs.data();
    int16_t* messages = layers.messages.data();
    int16_t* before = layers.scratch.data();
    for (const auto& row : layers.rows) {
        const size_t degree = row.size();
        for (size_t e = 0; e < degree; ++e) {
            const int16_t* belief = beliefs + row[e].read;
            for (size_t i = 0; i < lift; i += lanes) {
                int16_t* message = messages + i * degree + e * lanes;
                hn::Store(hn::SaturatedSub(hn::LoadU(d, belief + i), hn::Load(d, message)), d,
                          message);
            }
        }
        for (size_t i = 0; i < lift; i += lanes, messages += degree * lanes) {
            const auto capped_size = [&](Fine llr) HWY_ATTR {
                return hn::Abs(hn::Clamp(llr, hn::Neg(surest), surest));
            };
            auto signs = hn::Zero(d);
            auto chain = surest;
            for (size_t e = 0; e < degree; ++e) {
                const auto extrinsic = hn::Load(d, messages + e * lanes);
                hn::Store(chain, d, before + e * lanes);
                chain = box_plus(chain, capped_size(extrinsic));
                signs = hn::Xor(signs, extrinsic);
            }
            chain = surest;
            for (size_t e = degree; e-- > 0;) {
                const auto extrinsic = hn::Load(d, messages + e * lanes);
                const auto magnitude = box_plus(chain, hn::Load(d, before + e * lanes));
                chain = box_plus(chain, capped_size(extrinsic));
                const auto negative = hn::ShiftRight<15>(hn::Xor(signs, extrinsic));
                const auto update = hn::Sub(hn::Xor(magnitude, negative), negative);
                const auto belief = hn::SaturatedAdd(extrinsic, update);
                hn::Store(update, d, messages + e * lanes);
                hn::Store(belief, d, beliefs + row[e].write + i);
                hn::StoreU(belief, d, beliefs + row[e].write + lift + i);
            }
        }
    }
    return checks_hold(d, layers);
}

/// The same in 8 bits: the lesser size, corrected by ln(1 + exp(-x)) of their difference and sum.
HWY_INLINE Sizes box_plus(const ShortTable& correction, Sizes first, Sizes second) {
    Sizes least = first;
    const Sizes most = ShortTable::index(keep_least(least, second));
    return hn::Sub(hn::Add(least, correction.at(hn::Add(most, least))),
                   correction.at(hn::Sub(most, least)));
}

// Approximate min* (Jones, Valles, Smith and Villasenor, 2003): a check's weakest bit gets the
// exact message, and all the others get the box-plus of every bit. That is a third of the work.
bool iterate_coarse(Layers<int8_t>& layers) {
    const ByteTag d;
    const SizeTag u;
    const ShortTable correction({4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0});
    const Sizes surest = hn::Set(u, kSurestCoarseMessage);
    const size_t lift = layers.lift;
    int8_t* beliefs = layers.beliefs.data();
    int8_t* messages = layers.messages.data();
    auto* summaries = reinterpret_cast<Sizes*>(layers.scratch.data());
    for (const auto& own : layers.rows) {
        const Span<const Layers<int8_t>::Edge> row(own);
        // All of a row is read before any is written, since writing turns the columns.
        int8_t* message = messages;
        Sizes* summary = summaries;
        for (size_t i = 0; i < lift; i += kByteLanes, summary += 3) {
            const auto next = [&](size_t e) HWY_ATTR {
                const Bytes extrinsic =
                    hn::SaturatedSub(hn::LoadU(d, beliefs + row[e].read + i), hn::Load(d, message));
                hn::Store(extrinsic, d, message);
                message += kByteLanes;
                return extrinsic;
            };
            Bytes signs = next(0);
            Sizes least = hn::Min(size_of(signs), surest);
            const auto stronger = [&](size_t e) HWY_ATTR {
                const Bytes extrinsic = next(e);
                signs = hn::Xor(signs, extrinsic);
                return keep_least(least, hn::Min(size_of(extrinsic), surest));
            };
            Sizes others = stronger(1);
            for (size_t e = 2; e < row.size(); ++e) {
                others = box_plus(correction, others, stronger(e));
            }
            summary[0] = hn::BitCast(u, signs);
            summary[1] = least;
            summary[2] = others;
        }
        summary = summaries;
        for (size_t i = 0; i < lift; i += kByteLanes, summary += 3) {
            const CheckReply reply(hn::BitCast(d, summary[0]), summary[1], summary[2],
                                   box_plus(correction, summary[1], summary[2]));
            for (const auto& edge : row) {
                const Bytes belief = reply.add_to(hn::Load(d, messages), messages);
                int8_t* place = beliefs + edge.write + i;
                hn::Store(belief, d, place);
                hn::StoreU(belief, d, place + lift);
                messages += kByteLanes;
            }
        }
    }
    return checks_hold(d, layers);
}

}  // namespace gr::fsofec::qc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::qc {

HWY_EXPORT(iterate_fine);
HWY_EXPORT(iterate_coarse);

bool iterate(Layers<int16_t>& layers) {
    return HWY_DYNAMIC_DISPATCH(iterate_fine)(layers);
}

bool iterate(Layers<int8_t>& layers) {
    return HWY_DYNAMIC_DISPATCH(iterate_coarse)(layers);
}

}  // namespace gr::fsofec::qc
#endif
