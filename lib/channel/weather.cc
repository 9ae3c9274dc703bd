#include "channel/weather.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec {
namespace {

constexpr double kKnotsPerPointingTime = 256;

uint64_t own_seed(uint64_t seed) {
    return Random(~seed).next();
}

}  // namespace

Weather::Weather(double sample_rate, uint64_t seed)
    : sample_rate_(sample_rate), gaussian_(own_seed(seed)) {}

void Weather::set(const Turbulence& turbulence) {
    transmission_ = static_cast<float>(turbulence.transmission());
    ratio_ = turbulence.pointing_ratio();
    if (ratio_ == 0) return;
    const double samples = turbulence.pointing_time() * sample_rate_;
    const double spacing = std::max(1.0, std::floor(samples / kKnotsPerPointingTime));
    knots_per_sample_ = 1 / spacing;
    memory_ = std::exp(-spacing / samples);
}

void Weather::restart(uint64_t seed) {
    gaussian_ = Gaussian(own_seed(seed));
    started_ = false;
}

float Weather::next_knot() {
    double square_offset = 0;
    for (double& axis : axes_) {
        axis = memory_ * axis + std::sqrt(1 - memory_ * memory_) * gaussian_.next();
        square_offset += axis * axis;
    }
    return static_cast<float>(std::exp(-square_offset / (2 * ratio_ * ratio_)));
}

void Weather::attenuate(Span<float> gains) {
    if (transmission_ < 1) {
        for (float& gain : gains) gain *= transmission_;
    }
    if (ratio_ == 0) return;
    if (!std::exchange(started_, true)) {
        for (double& axis : axes_) axis = gaussian_.next();
        knot_ = next_knot();
        following_knot_ = next_knot();
        position_ = 0;
    }
    for (float& gain : gains) {
        gain *= knot_ + (following_knot_ - knot_) * static_cast<float>(position_);
        position_ += knots_per_sample_;
        if (position_ >= 1) {
            knot_ = std::exchange(following_knot_, next_knot());
            position_ -= 1;
        }
    }
}

}  // namespace gr::fsofec
