#include <gnuradio/fsofec/modem/qam.h>

#include <array>
#include <cmath>

#include "modem/ofdm/qam_lanes.h"
#include "require.h"

namespace gr::fsofec {
Qam::Qam(size_t order) {
    require(order == 4 || order == 16 || order == 64 || order == 256,
            "QAM has 4, 16, 64 or 256 points, not ", order);
    while (size_t{1} << (2 * axis_bits_) < order) ++axis_bits_;
    const auto unit = static_cast<float>(std::sqrt(1.5 / static_cast<double>(order - 1)));
    levels_.resize(size_t{1} << axis_bits_);
    for (size_t i = 0; i < levels_.size(); ++i) {
        const float steps = static_cast<float>(2 * i + 1) - static_cast<float>(levels_.size());
        levels_[i ^ (i >> 1U)] = steps * unit;
    }
}

void Qam::map(Span<const uint8_t> bits, Span<Point> points) const {
    require(bits.size() == points.size() * this->bits(), "each point takes ", this->bits(),
            " bits");
    const uint8_t* next = bits.data();
    const auto level = [&] {
        size_t code = 0;
        for (size_t i = 0; i < axis_bits_; ++i) code = 2 * code + (*next++ & 1U);
        return levels_[code];
    };
    for (Point& point : points) point = {level(), level()};
}

void Qam::demap(Span<const Point> points, Span<const float> snrs, LlrRule rule,
                Span<float> llrs) const {
    require(llrs.size() == points.size() * bits() && !snrs.empty(),
            "each point needs an SNR, and gives ", bits(), " LLRs");
    qam::demap(levels_, points, snrs, rule, llrs);
}

Qam::Belief Qam::believe(Point received, float snr) const {
    const std::array<float, 2> values{received.real(), received.imag()};
    const std::array<float, 2> snrs{snr, snr};
    std::array<float, 2> means{};
    std::array<float, 2> energies{};
    believe({values.data(), 2}, snrs.data(), means.data(), energies.data());
    return {{means[0], means[1]}, energies[0] + energies[1]};
}

void Qam::believe(Span<const float> parts, const float* snrs, float* means, float* energies) const {
    qam::believe(levels_, parts, snrs, means, energies);
}

}  // namespace gr::fsofec
