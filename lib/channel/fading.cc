#include "channel/fading.h"

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <cmath>

#include "channel/bisect.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// Interpolating between knots this close loses about 0.1% of the variance.
constexpr double kKnotsPerCoherenceTime = 256;
constexpr size_t kSeriesTerms = 24;
constexpr double kMaxTraceValuesPerSample = 1000;

IntensityMap gamma_map(double shape) {
    return IntensityMap([shape](double normal) {
        // The smaller tail keeps its precision.
        const double tail = std::erfc(std::fabs(normal) / M_SQRT2) / 2;
        return (normal < 0 ? boost::math::gamma_p_inv(shape, tail)
                           : boost::math::gamma_q_inv(shape, tail)) /
               shape;
    });
}

std::vector<IntensityMap> factors_of(const Turbulence& turbulence) {
    if (turbulence.model() == Turbulence::Model::gamma_gamma) {
        return {gamma_map(turbulence.alpha()), gamma_map(turbulence.beta())};
    }
    if (turbulence.model() != Turbulence::Model::log_normal) return {};
    const double variance = std::log1p(turbulence.scintillation_index());
    return {IntensityMap([variance](double normal) {
        return std::exp(std::sqrt(variance) * normal - variance / 2);
    })};
}

/// The correlation of the normal variables at which the intensity's autocovariance is at 1/e.
double correlation_at_coherence(const std::vector<IntensityMap>& factors) {
    std::vector<std::vector<double>> series;
    series.reserve(factors.size());
    for (const auto& factor : factors) series.push_back(factor.correlation_series());
    const auto second_moment = [&series](double rho) {
        double product = 1;
        for (const auto& weights : series) {
            double sum = 0;
            for (size_t k = weights.size(); k-- > 0;) sum = sum * rho + weights[k];
            product *= sum;
        }
        return product;
    };
    const double apart = second_moment(0);
    return bisect(second_moment, apart + (second_moment(1) - apart) / M_E, 0, 1);
}

}  // namespace

float IntensityMap::operator()(float normal) const {
    constexpr auto kScale = static_cast<float>(kSteps / (2 * kRange));
    const float place = std::clamp(normal * kScale + kSteps / 2.0F, 0.0F, kSteps - 1.0F);
    const auto i = static_cast<int>(place);
    return table_[i] + (table_[i + 1] - table_[i]) * (place - static_cast<float>(i));
}

// Mehler's formula: the weights are the squared coefficients in orthonormal Hermite polynomials.
std::vector<double> IntensityMap::correlation_series() const {
    std::vector<double> weights(kSeriesTerms);
    for (size_t i = 0; i < table_.size(); ++i) {
        const double x = normal_at(i);
        const double mass = std::exp(-x * x / 2) / std::sqrt(2 * M_PI) * 2 * kRange / kSteps;
        double previous = 0;
        double hermite = 1;
        for (size_t k = 0; k < weights.size(); ++k) {
            weights[k] += mass * table_[i] * hermite;
            previous =
                std::exchange(hermite, (x * hermite - std::sqrt(k) * previous) / std::sqrt(k + 1));
        }
    }
    for (double& weight : weights) weight *= weight;
    return weights;
}

Fading::Fading(double sample_rate, double samples_per_slot, uint64_t seed)
    : sample_rate_(sample_rate), samples_per_slot_(samples_per_slot), gaussian_(seed) {}

void Fading::set_turbulence(const Turbulence& turbulence) {
    require(turbulence.trace_rate() <= kMaxTraceValuesPerSample * sample_rate_, "a trace at ",
            turbulence.trace_rate(), " Hz is far faster than the signal's ", sample_rate_, " Hz");
    factors_ = factors_of(turbulence);
    turbulence_ = turbulence;
    trace_index_ = 0;
    if (!factors_.empty()) correlation_at_coherence_ = correlation_at_coherence(factors_);
    update_pace();
}

void Fading::set_coherence_time(double seconds) {
    require(seconds >= 0 && std::isfinite(seconds), "the coherence time must be 0 or more, not ",
            seconds);
    coherence_time_ = seconds;
    update_pace();
}

void Fading::update_pace() {
    const bool is_trace = turbulence_.model() == Turbulence::Model::trace;
    hold_ = !is_trace && coherence_time_ == 0;
    memory_ = 0;
    if (is_trace) {
        knots_per_sample_ = turbulence_.trace_rate() / sample_rate_;
    } else if (hold_) {
        knots_per_sample_ = 1 / samples_per_slot_;
    } else {
        const double coherence_samples = coherence_time_ * sample_rate_;
        // A whole number of samples a knot, so that fast fading is never interpolated.
        const double spacing =
            std::max(1.0, std::floor(coherence_samples / kKnotsPerCoherenceTime));
        knots_per_sample_ = 1 / spacing;
        memory_ = std::pow(correlation_at_coherence_, spacing / coherence_samples);
    }
    innovation_ = std::sqrt(1 - memory_ * memory_);
}

void Fading::restart(uint64_t seed) {
    gaussian_ = Gaussian(seed);
    if (!turbulence_.trace().empty()) trace_index_ = Random(seed).below(turbulence_.trace().size());
    started_ = false;
}

void Fading::draw_start() {
    for (double& normal : normals_) normal = gaussian_.next();
    knot_ = next_knot();
    following_knot_ = next_knot();
    // A held gain belongs to the slot in which the sample's centre lies.
    position_ = hold_ ? knots_per_sample_ / 2 : 0;
    started_ = true;
}

float Fading::next_knot() {
    if (turbulence_.model() == Turbulence::Model::trace) {
        const auto& trace = turbulence_.trace();
        return trace[std::exchange(trace_index_, (trace_index_ + 1) % trace.size())];
    }
    float intensity = 1;
    for (size_t i = 0; i < factors_.size(); ++i) {
        normals_[i] = memory_ * normals_[i] + innovation_ * gaussian_.next();
        intensity *= factors_[i](static_cast<float>(normals_[i]));
    }
    return intensity;
}

void Fading::generate(Span<float> gains) {
    if (turbulence_.model() == Turbulence::Model::none) {
        std::fill(gains.begin(), gains.end(), 1.0F);
        return;
    }
    if (!started_) draw_start();
    double position = position_;
    for (float& gain : gains) {
        gain = hold_ ? knot_ : knot_ + (following_knot_ - knot_) * static_cast<float>(position);
        position += knots_per_sample_;
        while (position >= 1) {
            knot_ = std::exchange(following_knot_, next_knot());
            position -= 1;
        }
    }
    position_ = position;
}

}  // namespace gr::fsofec
