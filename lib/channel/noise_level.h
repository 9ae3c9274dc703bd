#pragma once

#include <cmath>

#include "require.h"

namespace gr::fsofec {

inline void check_sampling(double sample_rate, double samples_per_slot = 1) {
    require(sample_rate > 0 && std::isfinite(sample_rate), "the sample rate must be positive, not ",
            sample_rate);
    require(samples_per_slot >= 1 && std::isfinite(samples_per_slot),
            "the channel needs at least 1 sample a slot, not ", samples_per_slot);
}

/// Of a sample's noise, for this SNR after the matched filter and E[x^2] = 1/2.
inline float noise_deviation(double snr_db, double samples_per_slot) {
    require(snr_db >= -100, "the SNR must be at least -100 dB, not ", snr_db);
    const double slot_variance = 0.5 * std::pow(10, -snr_db / 10);
    return static_cast<float>(std::sqrt(slot_variance * samples_per_slot));
}

}  // namespace gr::fsofec
