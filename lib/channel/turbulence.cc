#include <gnuradio/fsofec/channel/turbulence.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "channel/bisect.h"
#include "require.h"

namespace gr::fsofec {
namespace {

// The scintillation index peaks here, and falls again as turbulence saturates.
constexpr double kRytovOfPeak = 10.3;
// Weaker turbulence than this changes no float sample noticeably.
constexpr double kLeastTurbulence = 1e-7;

double large_scale_shape(double rytov) {
    return 1 / std::expm1(0.49 * rytov / std::pow(1 + 1.11 * std::pow(rytov, 1.2), 7.0 / 6));
}

double small_scale_shape(double rytov) {
    return 1 / std::expm1(0.51 * rytov / std::pow(1 + 0.69 * std::pow(rytov, 1.2), 5.0 / 6));
}

double index_of(double alpha, double beta) {
    return 1 / alpha + 1 / beta + 1 / (alpha * beta);
}

double index_at(double rytov) {
    return index_of(large_scale_shape(rytov), small_scale_shape(rytov));
}

/// How much less the fog takes of longer waves: Kim, McArthur and Korevaar (2001).
double kim_exponent(double visibility_km) {
    if (visibility_km > 50) return 1.6;
    if (visibility_km > 6) return 1.3;
    if (visibility_km > 1) return 0.16 * visibility_km + 0.34;
    return std::max(0.0, visibility_km - 0.5);
}

void check_wavelength(double wavelength) {
    require(wavelength < 1e-2, "the wavelength is in metres (1550e-9), so ", wavelength,
            " is not light");
}

}  // namespace

Turbulence Turbulence::gamma_gamma(double alpha, double beta) {
    require(alpha >= 0.1 && alpha <= 1e8 && beta >= 0.1 && beta <= 1e8,
            "alpha and beta must be from 0.1 to 1e8, not ", alpha, " and ", beta);
    Turbulence turbulence;
    turbulence.model_ = Model::gamma_gamma;
    turbulence.alpha_ = alpha;
    turbulence.beta_ = beta;
    turbulence.scintillation_index_ = index_of(alpha, beta);
    return turbulence;
}

Turbulence Turbulence::from_rytov(double rytov_variance) {
    require(rytov_variance >= 0 && rytov_variance <= 1e6,
            "the Rytov variance must be from 0 to 1e6, not ", rytov_variance);
    if (rytov_variance < kLeastTurbulence) return {};
    return gamma_gamma(large_scale_shape(rytov_variance), small_scale_shape(rytov_variance));
}

Turbulence Turbulence::from_si(double scintillation_index) {
    require(scintillation_index >= 0 && scintillation_index <= index_at(kRytovOfPeak),
            "the scintillation index must be from 0 to 1.24, where it saturates, not ",
            scintillation_index, "; for a larger one give alpha and beta");
    if (scintillation_index < kLeastTurbulence) return {};
    return from_rytov(bisect(index_at, scintillation_index, 0, kRytovOfPeak));
}

Turbulence Turbulence::from_path(double cn2, double distance, double wavelength) {
    require(cn2 >= 0 && distance > 0 && wavelength > 0,
            "Cn2 must not be negative, and distance and wavelength must be positive");
    check_wavelength(wavelength);
    return from_rytov(1.23 * cn2 * std::pow(2 * M_PI / wavelength, 7.0 / 6) *
                      std::pow(distance, 11.0 / 6));
}

Turbulence Turbulence::log_normal(double scintillation_index) {
    require(scintillation_index >= 0 && scintillation_index <= 10,
            "a log-normal scintillation index must be from 0 to 10, not ", scintillation_index);
    Turbulence turbulence;
    if (scintillation_index < kLeastTurbulence) return turbulence;
    turbulence.model_ = Model::log_normal;
    turbulence.scintillation_index_ = scintillation_index;
    return turbulence;
}

Turbulence Turbulence::from_trace(std::vector<float> intensities, double rate) {
    require(rate > 0 && std::isfinite(rate), "the trace's rate must be positive, not ", rate);
    const auto bad = std::find_if(intensities.begin(), intensities.end(), [](float value) {
        return !(value >= 0 && std::isfinite(value));
    });
    require(bad == intensities.end(), "value ", bad - intensities.begin() + 1,
            " of the trace is negative or not a number; a trace holds intensities, not dB");
    const auto size = static_cast<double>(intensities.size());
    const double mean = std::accumulate(intensities.begin(), intensities.end(), 0.0) / size;
    require(mean > 0, "the trace holds no light");
    // A trace that was scaled before stays as it is, so that a copy fades identically.
    const double scale = std::fabs(mean - 1) < 1e-7 ? 1 : mean;
    double squares = 0;
    for (float& value : intensities) {
        value = static_cast<float>(value / scale);
        squares += (value - 1.0) * (value - 1.0);
    }
    Turbulence turbulence;
    turbulence.model_ = Model::trace;
    turbulence.scintillation_index_ = squares / size;
    turbulence.trace_ = std::make_shared<std::vector<float>>(std::move(intensities));
    turbulence.trace_rate_ = rate;
    return turbulence;
}

Turbulence Turbulence::with_pointing(double beam_width, double aperture, double jitter,
                                     double seconds) const {
    require(beam_width > 0 && aperture > 0 && std::isfinite(beam_width),
            "the beam width and the aperture must be positive radii, in metres");
    require(aperture <= beam_width, "the pointing model is for a beam that is wider than the ",
            "aperture, not for radii of ", beam_width, " and ", aperture, " m");
    require(jitter >= 0 && jitter <= 100 * beam_width,
            "the pointing jitter must be from 0 to 100 beam widths, in metres, not ", jitter);
    require(seconds > 0 && std::isfinite(seconds), "the pointing time must be positive, not ",
            seconds);
    if (jitter < kLeastTurbulence * beam_width) return with_losses(transmission_, 0, 0);
    const double v = std::sqrt(M_PI / 2) * aperture / beam_width;
    const double widening = std::sqrt(M_PI) * std::erf(v) / (2 * v * std::exp(-v * v));
    return with_losses(transmission_, beam_width * std::sqrt(widening) / (2 * jitter), seconds);
}

Turbulence Turbulence::with_fog(double visibility, double distance, double wavelength) const {
    require(visibility > 0 && distance > 0 && wavelength > 0 && std::isfinite(distance),
            "visibility, distance and wavelength must be positive, in metres");
    check_wavelength(wavelength);
    const double per_metre =
        3.91 / visibility * std::pow(wavelength / 550e-9, -kim_exponent(visibility / 1e3));
    return with_losses(std::exp(-per_metre * distance), pointing_ratio_, pointing_time_);
}

Turbulence Turbulence::with_losses(double transmission, double pointing_ratio,
                                   double pointing_time) const {
    Turbulence turbulence = *this;
    turbulence.transmission_ = transmission;
    turbulence.pointing_ratio_ = pointing_ratio;
    turbulence.pointing_time_ = pointing_time;
    return turbulence;
}

}  // namespace gr::fsofec
