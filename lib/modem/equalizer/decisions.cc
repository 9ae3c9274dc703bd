#include "modem/equalizer/decisions.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "modem/common/fast_tanh.h"
#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

constexpr size_t kLags = 16;
constexpr float kMostCorrelation = 0.7F;
// Three pieces alternate so much more than the lower third of all; random bits do once in 300.
constexpr float kPilotAlternation = 6;

}  // namespace

void Decisions::decide(Span<const float> output) {
    const size_t bits = output.size();
    for (auto* each : {&centred_, &soft_, &errors_}) each->resize(bits);
    fits_ = tracker_.estimate(output, {}, soft_);
    sums_.resize(bits / kPiece);
    for (size_t piece = 0; piece < sums_.size(); ++piece) {
        const size_t start = piece * kPiece;
        const AmplitudeTracker::Fit fit = fits_[start / kBlock];
        const PieceSums own =
            decide_piece(&output[start], fit.centre, &centred_[start], &soft_[start]);
        const float precision = std::isnormal(fit.variance) ? 1 / fit.variance : 0;
        const float gain = fit.amplitude * precision;
        const float snr = fit.amplitude * gain;
        // ln cosh(u) is |u| - ln(1 + |tanh u|).
        const float likelihood =
            gain * own.magnitude - std::log(own.product) +
            (kPiece * (std::log(1 + snr) - snr) - own.power * precision * snr / (1 + snr)) / 2;
        // Where decisions are sure, fast_tanh's last digits must not count as doubt. One glitch in
        // a clean signal must not outweigh all the rest.
        sums_[piece] = {
            own.power,    own.match,       gain * std::max(0.999F * kPiece - own.sureness, 0.0F),
            own.sureness, own.alternation, std::max(likelihood, -0.5F * kPiece),
            false};
    }
    for (size_t i = sums_.size() * kPiece; i < bits; ++i) {
        centred_[i] = output[i] - fits_[i / kBlock].centre;
        soft_[i] = fast_tanh(soft_[i] / 2);
    }
    find_pilots();
    double likelihood = 0;
    double counted = 0;
    for (const Sums& own : sums_) {
        likelihood += own.is_pilot ? 0 : own.likelihood;
        counted += own.is_pilot ? 0 : kPiece;
    }
    contrast_ = likelihood / std::max(counted, 1.0);
    information_ = 0;
    std::fill(errors_.begin(), errors_.end(), 0);
    curvatures_.assign((bits + kPiece - 1) / kPiece, 0);
    for (size_t first = 0; first < sums_.size(); first += kSegment) {
        weigh_segment(first, std::min(first + kSegment, sums_.size()));
    }
}

void Decisions::find_pilots() {
    if (sums_.size() < 3) return;
    const auto alternation = [this](size_t first) {
        const Sums* own = &sums_[first];
        // Over the decisions' size, so that a fade does not set the scale.
        return std::fabs(own[0].alternation + own[1].alternation + own[2].alternation) /
               std::sqrt(own[0].sureness + own[1].sureness + own[2].sureness + 1e-9F);
    };
    alternations_.resize(sums_.size() - 2);
    for (size_t i = 0; i < alternations_.size(); ++i) alternations_[i] = alternation(i);
    const auto third = alternations_.begin() + static_cast<ptrdiff_t>(alternations_.size() / 3);
    std::nth_element(alternations_.begin(), third, alternations_.end());
    for (size_t i = 0; i < alternations_.size(); ++i) {
        if (alternation(i) <= kPilotAlternation * *third) continue;
        for (size_t j = i; j < i + 3; ++j) sums_[j].is_pilot = true;
    }
}

void Decisions::weigh_segment(size_t first, size_t end) {
    Sums total{};
    float bits = 0;
    for (size_t piece = first; piece < end; ++piece) {
        if (sums_[piece].is_pilot) continue;
        total.power += sums_[piece].power;
        total.match += sums_[piece].match;
        total.doubt += sums_[piece].doubt;
        bits += kPiece;
    }
    if (!std::isnormal(total.power)) return;
    // The decisions' mean slope is all of this one, if the output is Gaussian.
    const float slope = total.match / total.power;
    const float curvature = slope * std::max(slope - total.doubt / bits, 0.03F * slope);
    information_ += double{curvature} * total.power;
    for (size_t piece = first; piece < end; ++piece) {
        if (sums_[piece].is_pilot) continue;
        curvatures_[piece] = curvature;
        for (size_t i = piece * kPiece; i < (piece + 1) * kPiece; ++i) {
            errors_[i] = slope * (soft_[i] - slope * centred_[i]);
        }
    }
}

bool Decisions::look_random() const {
    if (soft_.size() <= 2 * kLags) return false;
    std::array<float, kLags> sums{};
    sliding_products({soft_.data(), soft_.size() - kLags}, soft_.data(), sums);
    return std::all_of(sums.begin() + 1, sums.end(),
                       [&sums](float sum) { return std::fabs(sum) < kMostCorrelation * sums[0]; });
}

}  // namespace gr::fsofec::equalizer
