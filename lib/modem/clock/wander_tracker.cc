#include "modem/clock/wander_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec {
namespace {

// In blocks.
constexpr double kMemory = 3000;
constexpr size_t kNoiseReach = 24;
constexpr size_t kLineReach = 64;
// Noise alone stays below this.
constexpr double kLineSignificance = 14;
// A lead of 3% is wander of 0.04 symbol rms.
constexpr double kLeastLead = 0.03;
constexpr double kSlightLead = 0.25;
constexpr double kLeadSignificance = 3.5;
// A weaker sum is a fade, through which the phase coasts.
constexpr double kPhaseSignificance = 2;

}  // namespace

double WanderTracker::frequency() const {
    return std::arg(turn_) / (2 * M_PI);
}

void WanderTracker::prepare(Blocks blocks) {
    const size_t margin = kReaches.back();
    const std::complex<double> back = std::polar(1.0, -std::arg(turn_));
    still_.resize(blocks.size());
    double_sums_.assign(margin + 1, 0);
    std::complex<double> phasor = 1;
    std::complex<double> sum;
    for (size_t i = 0; i < blocks.size() + margin; ++i, phasor *= back) {
        if (i < blocks.size()) sum += still_[i] = blocks[i] * phasor;
        double_sums_.push_back(double_sums_.back() + sum);
    }
}

std::complex<double> WanderTracker::sum_around(size_t block, size_t reach) const {
    const std::complex<double>* centre = &double_sums_[kReaches.back() + block];
    return (*(centre + reach) - 2.0 * *centre + *(centre - reach)) / static_cast<double>(reach);
}

std::complex<double> WanderTracker::aligned(size_t block, size_t reach) const {
    const std::complex<double> neighbours = sum_around(block, reach) - still_[block];
    const double power = std::norm(neighbours);
    // Where the neighbours are nothing, what is left is a rounding error of the block itself.
    if (!(power > 1e-12 * std::norm(still_[block]))) return 0;
    return still_[block] * std::conj(neighbours) / std::sqrt(power);
}

void WanderTracker::judge(Blocks blocks, double steady_frequency) {
    const double keep = std::exp(-static_cast<double>(blocks.size()) / kMemory);
    turn_ *= keep;
    for (size_t i = 1; i < blocks.size(); ++i) turn_ += blocks[i] * std::conj(blocks[i - 1]);
    prepare(blocks);

    const std::complex<double> back = std::polar(1.0, -2 * M_PI * steady_frequency);
    std::complex<double> sum;
    std::complex<double> phasor = 1;
    for (size_t i = 0; i < blocks.size(); ++i, phasor *= back) sum += blocks[i] * phasor;
    phasor = std::polar(1.0, -std::arg(sum));
    steady_alignments_.resize(blocks.size());
    for (size_t i = 0; i < blocks.size(); ++i, phasor *= back) {
        steady_alignments_[i] = (blocks[i] * phasor).real();
    }

    // It takes less to go on following than to start.
    const double strictness = is_following() ? 0.5 : 1;
    double best = 0;
    reach_ = 0;
    for (size_t choice = 0; choice < kReaches.size(); ++choice) {
        if (2 * kReaches[choice] > blocks.size()) break;
        Score& score = scores_[choice];
        score = {keep * score.alignment, keep * score.lead, keep * keep * score.lead_variance};
        for (size_t i = 0; i < blocks.size(); ++i) {
            const double alignment = aligned(i, kReaches[choice]).real();
            const double lead = alignment - steady_alignments_[i];
            score = {score.alignment + alignment, score.lead + lead,
                     score.lead_variance + lead * lead};
        }
        const double least = std::max(kLeastLead * score.alignment,
                                      kLeadSignificance * std::sqrt(score.lead_variance));
        if (score.lead <= std::max(best, strictness * least)) continue;
        best = score.lead;
        reach_ = kReaches[choice];
        is_slight_ = score.lead < kSlightLead * score.alignment;
    }
}

bool WanderTracker::follow(Blocks blocks, size_t first, double phase, Span<double> phases) {
    prepare(blocks);
    noise_sums_.assign(1, 0);
    line_sums_.assign(1, 0);
    for (size_t i = 0; i < blocks.size(); ++i) {
        const std::complex<double> own = aligned(i, reach_);
        noise_sums_.push_back(noise_sums_.back() + 2 * own.imag() * own.imag());
        line_sums_.push_back(line_sums_.back() + own.real());
    }
    const auto around = [&blocks](const std::vector<double>& sums, size_t block, size_t reach) {
        const size_t from = block - std::min(block, reach);
        const size_t to = std::min(block + reach, blocks.size());
        return (sums[to] - sums[from]) / static_cast<double>(to - from);
    };
    const double squared_weights = 8.0 / 3 * static_cast<double>(reach_);
    bool has_line = false;
    for (size_t i = 0; i < phases.size(); ++i) {
        const size_t next = first + i + 1;
        const double noise = around(noise_sums_, next, kNoiseReach);
        const double line = around(line_sums_, next, kLineReach);
        const bool is_lit =
            line > 0 && 2 * kLineReach * line * line >
                            kLineSignificance * around(noise_sums_, next, kLineReach);
        has_line = has_line || is_lit;
        const std::complex<double> sum = sum_around(next - 1, reach_) + sum_around(next, reach_);
        phase += frequency();
        if (is_lit && std::norm(sum) > kPhaseSignificance * squared_weights * noise) {
            const double turned = frequency() * (static_cast<double>(next) - 0.5);
            phase += std::remainder(std::arg(sum) / (2 * M_PI) + turned - phase, 1.0);
        }
        phases[i] = phase;
    }
    return has_line;
}

}  // namespace gr::fsofec
