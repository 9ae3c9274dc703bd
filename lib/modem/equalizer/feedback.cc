#include "modem/equalizer/feedback.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

constexpr size_t kBlock = Decisions::kBlock;
constexpr double kMemory = 0.75;
constexpr float kStrongShare = 0.25F;
constexpr float kLeastShare = 0.03F;

/// The gain that makes the output the least-squares estimate of a bit of -1 or 1.
float wiener_gain(const AmplitudeTracker::Fit& fit) {
    const float power = fit.amplitude * fit.amplitude + fit.variance;
    return std::isnormal(power) ? fit.amplitude / power : 0;
}

}  // namespace

void Feedback::correct(const Decisions& decisions, Span<float> output) {
    const size_t bits = output.size();
    // Each pass settles one more bit of a burst of errors, and only strong feedback makes bursts.
    const size_t passes = predicted_share_ < kStrongShare ? 2 : kBlock;
    errors_.resize(kTaps + bits);
    std::copy(earlier_.begin(), earlier_.end(), errors_.begin());
    for (size_t start = 0; start < bits; start += kBlock) {
        const size_t count = std::min(kBlock, bits - start);
        const Span<const float> soft = decisions.soft().subspan(start, count);
        const AmplitudeTracker::Fit fit = decisions.fits()[start / kBlock];
        const float gain = wiener_gain(fit);
        std::array<float, kBlock> linear;       // NOLINT: filled as far as it is read
        std::array<float, kBlock> predictions;  // NOLINT
        float* errors = &errors_[kTaps + start];
        for (size_t i = 0; i < count; ++i) linear[i] = gain * decisions.centred()[start + i];
        for (size_t i = 0; i < count; ++i) errors[i] = soft[i] - linear[i];
        if (predicted_share_ < kLeastShare || !std::isnormal(gain)) continue;
        // What is left is the error that cannot be predicted, and the doubt that is fed back.
        const float doubt = 1 - dot(soft, soft.data()) / static_cast<float>(count);
        const float error = 1 - gain * fit.amplitude;
        const float precision = 1 / (error + predicted_share_ * (doubt - error) + 1e-6F);
        for (size_t pass = 0; pass < passes; ++pass) {
            sliding_products(taps_, errors - kTaps, {predictions.data(), count});
            if (decide_again({linear.data(), count}, predictions.data(), precision, errors) == 0)
                break;
        }
        add_scaled(1 / gain, {predictions.data(), count}, &output[start]);
    }
    std::copy(errors_.end() - kTaps, errors_.end(), earlier_.begin());
}

void Feedback::learn() {
    const size_t bits = errors_.size() - kTaps;
    std::array<float, kTaps + 1> sums{};
    sliding_products({errors_.data(), bits}, errors_.data(), sums);
    if (!std::isnormal(sums[0])) return;
    for (size_t lag = 0; lag <= kTaps; ++lag) {
        autocorrelation_[lag] = kMemory * autocorrelation_[lag] + sums[lag] / sums[0];
    }
    Eigen::Matrix<double, kTaps, kTaps> covariance;
    Eigen::Matrix<double, kTaps, 1> with_next;
    for (size_t i = 0; i < kTaps; ++i) {
        with_next(i) = autocorrelation_[kTaps - i] / autocorrelation_[0];
        for (size_t j = 0; j < kTaps; ++j) {
            covariance(i, j) = autocorrelation_[i > j ? i - j : j - i] / autocorrelation_[0];
        }
        covariance(i, i) += 1e-3;
    }
    const Eigen::Matrix<double, kTaps, 1> taps = covariance.ldlt().solve(with_next);
    std::copy_n(taps.data(), kTaps, taps_.begin());
    predicted_share_ = static_cast<float>(std::clamp(taps.dot(with_next), 0.0, 0.95));
}

}  // namespace gr::fsofec::equalizer
