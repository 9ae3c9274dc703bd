#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::fsofec {

/// How the received intensity fades. Every model has mean 1, which is that of a centred beam in
/// clear air. Pointing jitter and fog take light away from it.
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

    /// The same, with a Gaussian beam that sways about a round aperture (Farid and Hranilovic,
    /// 2007). The beam's 1/e^2 radius, the aperture's radius and the deviation of each axis are in
    /// metres at the receiver. An axis's correlation falls to 1/e in `seconds`.
    Turbulence with_pointing(double beam_width, double aperture, double jitter,
                             double seconds) const;
    /// The same, behind fog or haze by Kim's model. All three are in metres.
    Turbulence with_fog(double visibility, double distance, double wavelength) const;
    /// The same, with what those two work out.
    Turbulence with_losses(double transmission, double pointing_ratio, double pointing_time) const;

    Model model() const { return model_; }
    double scintillation_index() const { return scintillation_index_; }
    double alpha() const { return alpha_; }
    double beta() const { return beta_; }
    const std::vector<float>& trace() const { return *trace_; }
    double trace_rate() const { return trace_rate_; }
    /// The share of the light that passes the fog.
    double transmission() const { return transmission_; }
    /// The equivalent beam width over twice the jitter; 0 if the beam stands still.
    double pointing_ratio() const { return pointing_ratio_; }
    double pointing_time() const { return pointing_time_; }
    bool has_weather() const { return transmission_ < 1 || pointing_ratio_ > 0; }
    /// The gain is always 1.
    bool is_calm() const { return model_ == Model::none && !has_weather(); }

private:
    Model model_ = Model::none;
    double scintillation_index_ = 0;
    double alpha_ = 0;
    double beta_ = 0;
    std::shared_ptr<const std::vector<float>> trace_ = std::make_shared<std::vector<float>>();
    double trace_rate_ = 0;
    double transmission_ = 1;
    double pointing_ratio_ = 0;
    double pointing_time_ = 0;
};

}  // namespace gr::fsofec
