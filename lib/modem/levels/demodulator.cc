#include <gnuradio/fsofec/modem/demodulator.h>

#include <algorithm>

#include "modem/common/vector_sums.h"
#include "modem/levels/level_estimator.h"
#include "modem/levels/payload_tracker.h"
#include "require.h"

namespace gr::fsofec {

SoftDemodulator::SoftDemodulator(const FrameFormat& format, Keying keying, Csi csi, bool equalized)
    : format_(format), keying_(keying), slot_llrs_(format.body() * slots_per_bit(keying)) {
    const SlotLayout layout{
        slot_levels(keying, format.pilot()),
        (format.pilot().size() + format.pilot_spacing()) * slots_per_bit(keying), body_slots()};
    estimator_ = csi == Csi::tracking   ? make_level_tracker(layout)
                 : csi == Csi::smoothed ? make_level_smoother(layout)
                                        : make_pilot_estimator(layout, csi == Csi::pilot);
    if (equalized && csi == Csi::tracking) {
        payload_tracker_ = std::make_unique<PayloadTracker>(layout, keying);
    }
}

SoftDemodulator::~SoftDemodulator() = default;

const ChannelEstimate& SoftDemodulator::demodulate(Span<const float> body, Span<float> llrs) {
    require(body.size() == body_slots() && llrs.size() == payload(), "a body has ", body_slots(),
            " slots and ", payload(), " payload bits");
    if (payload_tracker_ && payload_tracker_->is_needed(body)) {
        payload_tracker_->estimate(body, llrs, estimate_);
        return estimate_;
    }
    estimator_->estimate(body, slot_llrs_, estimate_);
    collect_payload(llrs);
    return estimate_;
}

void SoftDemodulator::demodulate_known(Span<const float> body, Span<const float> gains,
                                       double noise_variance, Span<float> llrs) {
    require(body.size() == body_slots() && gains.size() == body_slots() && llrs.size() == payload(),
            "a body has ", body_slots(), " slots and gains, and ", payload(), " payload bits");
    const auto precision = static_cast<float>(1 / std::max(noise_variance, 1e-20));
    const float middle = (1 + low_level(keying_)) / 2;
    const float scale = (1 - low_level(keying_)) * precision;
    for (size_t i = 0; i < body.size(); ++i) {
        slot_llrs_[i] = gains[i] * (body[i] - gains[i] * middle) * scale;
    }
    collect_payload(llrs);
}

void SoftDemodulator::collect_payload(Span<float> llrs) const {
    const size_t slots = slots_per_bit(keying_);
    const float* in = slot_llrs_.data();
    for (size_t done = 0; done < llrs.size(); done += format_.pilot_spacing()) {
        const size_t count = std::min(format_.pilot_spacing(), llrs.size() - done);
        float* out = &llrs[done];
        in += format_.pilot().size() * slots;
        if (keying_ == Keying::ppm) {
            for (size_t i = 0; i < count; ++i) out[i] = limited_llr(in[2 * i + 1] - in[2 * i]);
        } else {
            copy_limited({in, count}, kSurestLlr, out);
        }
        in += count * slots;
    }
}

}  // namespace gr::fsofec
