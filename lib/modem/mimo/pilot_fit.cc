#include "modem/mimo/pilot_fit.h"

#include <algorithm>
#include <cmath>

#include "modem/mimo/algebra.h"

namespace gr::fsofec::mimo {
namespace {

constexpr size_t kRounds = 2;
// Fitting the phases to noise explains a few per cent of it.
constexpr double kLeastShare = 0.12;
constexpr size_t kFrequencyLagSymbols = 500;
// Over all channels: enough to tell a signal from none at an SNR of 0 dB.
constexpr size_t kEdgeValues = 192;

}  // namespace

PilotFit::PilotFit(const Format& format, size_t receive_channels, double linewidth)
    : positions_(format.known_positions()),
      pilot_period_(format.pilot_period()),
      training_end_(format.training() + format.spread()),
      phase_variance_(2 * M_PI * linewidth * format.pilot_period()),
      sent_(format.channels(), positions_.size()),
      expected_(receive_channels, positions_.size()),
      steadied_(receive_channels, positions_.size()),
      phasors_(receive_channels),
      shares_(receive_channels) {
    for (size_t i = 0; i < positions_.size(); ++i) {
        periods_.push_back(positions_[i] / pilot_period_);
        for (size_t c = 0; c < sent_.size(); ++c) sent_[c].set(i, format.known(c, positions_[i]));
    }
}

size_t PilotFit::known_before(size_t position) const {
    return std::lower_bound(positions_.begin(), positions_.end(), position) - positions_.begin();
}

void PilotFit::fit(const Rows& received, size_t count) {
    count_ = count;
    fit_matrix(received, std::min(count, known_before(training_end_)));
    for (size_t round = 0; round < kRounds; ++round) {
        for (size_t k = 0; k < received.size(); ++k) follow_phase(received[k], k);
        fit_matrix(steadied_, count);
    }
}

void PilotFit::fit_matrix(const Rows& received, size_t count) {
    const Matrix cross = correlate(received.all(), sent_.all(), count);
    const Matrix matrix =
        divide(cross, plus_diagonal(correlate(sent_.all(), sent_.all(), count), 1e-6));
    mix(matrix, sent_.all(), count_, expected_.all());
    const Matrix explained = product(matrix, adjoint(cross));
    for (size_t k = 0; k < shares_.size(); ++k) {
        shares_[k] = std::clamp(explained(k, k).real(), 0.0, 0.999);
    }
}

void PilotFit::follow_phase(Row received, size_t channel) {
    const Row expected = expected_[channel];
    sums_.assign(periods_[count_ - 1] + 1, {});
    for (size_t i = 0; i < count_; ++i) {
        sums_[periods_[i]] += times(received[i], std::conj(expected[i]));
    }
    // For a random walk in white noise, the best smoother decays at this rate to both sides.
    const double snr = shares_[channel] / (1 - shares_[channel]);
    const auto keep =
        static_cast<float>(1 - std::clamp(std::sqrt(2 * snr * phase_variance_), 0.01, 0.5));
    auto& phasors = phasors_[channel];
    phasors.resize(sums_.size());
    Complex past;
    for (size_t i = 0; i < sums_.size(); ++i) phasors[i] = past = past * keep + sums_[i];
    Complex future;
    for (size_t i = sums_.size(); i-- > 0;) {
        const Complex sum = phasors[i] + future;
        const float size = std::sqrt(sum.real() * sum.real() + sum.imag() * sum.imag());
        phasors[i] = size > 1e-15F ? sum / size : Complex(1);
        future = (future + sums_[i]) * keep;
    }
    for (size_t i = 0; i < count_; ++i) {
        steadied_[channel].set(i, times(received[i], std::conj(phasors[periods_[i]])));
    }
}

bool PilotFit::is_alive(size_t channel) const {
    return shares_[channel] > kLeastShare + 2.0 * sent_.size() / count_;
}

double PilotFit::frequency() const {
    const size_t lag = std::min(kFrequencyLagSymbols / pilot_period_, sums_.size() / 2);
    Complex turn;
    for (size_t k = 0; k < phasors_.size(); ++k) {
        if (!is_alive(k)) continue;
        for (size_t i = lag; i < sums_.size(); ++i) {
            turn += times(phasors_[k][i], std::conj(phasors_[k][i - lag]));
        }
    }
    return std::arg(turn) / (2 * M_PI * lag * pilot_period_);
}

bool PilotFit::reaches_both_ends() const {
    const size_t count = std::min(kEdgeValues / expected_.size(), count_);
    for (const size_t first : {size_t{0}, count_ - count}) {
        double surplus = 0;
        for (size_t k = 0; k < expected_.size(); ++k) {
            for (size_t i = first; i < first + count; ++i) {
                const Complex expected = expected_[k][i];
                surplus += times(steadied_[k][i] - expected / 2.0F, std::conj(expected)).real();
            }
        }
        if (surplus <= 0) return false;
    }
    return true;
}

}  // namespace gr::fsofec::mimo
