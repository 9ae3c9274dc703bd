#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// How the received intensity fades. Every model has mean 1.
class Turbulence {
public:
    enum class Model : uint8_t { none, gamma_gamma, log_normal, trace };

    /// No fading.
    Turbulence() = default;

    static Turbulence gamma_gamma(double alpha, double beta);
    /// Gamma-gamma for a plane wave with this Rytov variance.
    static Turbulence from_rytov(double rytov_variance);
    /// The weakest such turbulence with this scintillation index, which can be at most about 1.24.
    static Turbulence from_si(double scintillation_index);
    /// The same for a horizontal path: Cn2 in m^(-2/3), distance and wavelength in metres.
    static Turbulence from_path(double cn2, double distance, double wavelength);
    static Turbulence log_normal(double scintillation_index);
    /// Measured intensities at `rate` a second, scaled to mean 1, interpolated and looped.
    static Turbulence from_trace(std::vector<float> intensities, double rate);

    Model model() const { return model_; }
    double scintillation_index() const { return scintillation_index_; }
    double alpha() const { return alpha_; }
    double beta() const { return beta_; }
    const std::vector<float>& trace() const { return *trace_; }
    double trace_rate() const { return trace_rate_; }

private:
    Model model_ = Model::none;
    double scintillation_index_ = 0;
    double alpha_ = 0;
    double beta_ = 0;
    std::shared_ptr<const std::vector<float>> trace_ = std::make_shared<std::vector<float>>();
    double trace_rate_ = 0;
};

}  // namespace gr::fsofec
