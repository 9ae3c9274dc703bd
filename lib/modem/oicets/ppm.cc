#include <gnuradio/fsofec/modem/oicets.h>

#include <algorithm>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kBlockSlots = 1024;
constexpr double kEvidenceMemory = 0.75;
// In standard deviations. A needless change of timing spoils only the bits until it is undone.
constexpr double kSwitchSignificance = 4;
constexpr size_t kReachBlocks = 3;

}  // namespace

void PpmSlicer::slice(Span<const float> slots, std::vector<float>& soft_bits) {
    const size_t bits = (slots.size() - 1) / 2;
    if (find_timing_) {
        evidence_ *= kEvidenceMemory;
        variance_ *= kEvidenceMemory * kEvidenceMemory;
        for (size_t i = 0; i < 2 * bits; i += 2) {
            const double even = slots[i + 1] - slots[i];
            const double odd = slots[i + 2] - slots[i + 1];
            const double surplus = even * even - odd * odd;
            evidence_ += surplus;
            variance_ += surplus * surplus;
        }
        if (evidence_ * evidence_ > kSwitchSignificance * kSwitchSignificance * variance_) {
            parity_ = evidence_ > 0 ? 0 : 1;
        }
    }
    soft_bits.resize(soft_bits.size() + bits);
    float* out = soft_bits.data() + soft_bits.size() - bits;
    const float* in = &slots[parity_];
    for (size_t i = 0; i < bits; ++i) out[i] = in[2 * i + 1] - in[2 * i];
}

void PpmSlicer::push(Span<const float> slots, std::vector<float>& soft_bits) {
    pending_.insert(pending_.end(), slots.begin(), slots.end());
    size_t done = 0;
    for (; done + kBlockSlots < pending_.size(); done += kBlockSlots) {
        slice({&pending_[done], kBlockSlots + 1}, soft_bits);
    }
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<ptrdiff_t>(done));
}

void PpmSlicer::finish(std::vector<float>& soft_bits) {
    if (!pending_.empty()) {
        pending_.push_back(pending_.back());
        slice(pending_, soft_bits);
    }
    *this = PpmSlicer(find_timing_);
}

void allow_for_errors(Span<float> llrs, double error_rate) {
    if (error_rate == 0) return;
    const auto odds = static_cast<float>(error_rate / (1 - error_rate));
    for (float& llr : llrs) {
        const float doubt = std::exp(-std::fabs(llr));
        llr = std::copysign(std::log((1 + odds * doubt) / (odds + doubt)), llr);
    }
}

PpmSoftDecider::PpmSoftDecider(double error_rate)
    : error_rate_(error_rate), tracker_(kReachBlocks, false) {
    require(error_rate >= 0 && error_rate < 0.5, "the uplink's error rate must be from 0 to below ",
            "0.5, not ", error_rate);
    estimate_.amplitude.resize(kAmplitudeSteps);
}

const ChannelEstimate& PpmSoftDecider::decide(Span<const float> soft_bits, Span<float> llrs) {
    require(!soft_bits.empty(), "there are no bits to decide");
    const auto& fits = tracker_.estimate(soft_bits, {}, llrs);
    allow_for_errors(llrs, error_rate_);
    for (size_t step = 0; step < kAmplitudeSteps; ++step) {
        estimate_.amplitude[step] =
            fits[(2 * step + 1) * fits.size() / (2 * kAmplitudeSteps)].amplitude;
    }
    double variance = 0;
    for (const auto& fit : fits) variance += fit.variance;
    // A difference has the noise of two slots.
    estimate_.noise_variance = static_cast<float>(variance / static_cast<double>(2 * fits.size()));
    return estimate_;
}

}  // namespace gr::fsofec
