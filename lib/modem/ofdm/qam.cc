#include <gnuradio/fsofec/modem/qam.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "require.h"

namespace gr::fsofec {
namespace {

// The real and imaginary parts of some points, side by side, so that loops over them vectorize.
constexpr size_t kPoints = 32;
using Lanes = std::array<float, 2 * kPoints>;
constexpr size_t kMaxAxisBits = 4;

float larger(float a, float b) {
    return std::max(a, b);
}

/// ln(e^a + e^b), to within 3e-5. Two series are several times quicker than exp and log.
float log_sum(float a, float b) {
    const float t = std::min(std::fabs(a - b), 14.0F) * (-1.0F / 16);
    float ratio = 1 + t * (1 + t * (0.5F + t * (1.0F / 6 + t * (1.0F / 24))));
    for (int squaring = 0; squaring < 4; ++squaring) ratio *= ratio;
    const float z = ratio / (2 + ratio);
    const float square = z * z;
    return larger(a, b) + z * (2 + square * (2.0F / 3 + square * (2.0F / 5 + square * (2.0F / 7))));
}

template <float (*Join)(float, float)>
void join_lanes(Lanes& sum, const Lanes& other) {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] = Join(sum[i], other[i]);
}

/// From each level's log-likelihood to each bit's LLR, highest first. It spoils `metrics`.
void fold_llrs(Span<Lanes> metrics, LlrRule rule, Lanes* llrs) {
    const auto join = rule == LlrRule::exact ? join_lanes<log_sum> : join_lanes<larger>;
    for (size_t half = metrics.size() / 2; half > 0; half /= 2, ++llrs) {
        Lanes zero = metrics[0];
        Lanes one = metrics[half];
        for (size_t i = 1; i < half; ++i) {
            join(zero, metrics[i]);
            join(one, metrics[half + i]);
        }
        std::transform(one.begin(), one.end(), zero.begin(), llrs->begin(), std::minus<>());
        for (size_t i = 0; half > 1 && i < half; ++i) join(metrics[i], metrics[half + i]);
    }
}

}  // namespace

Qam::Qam(size_t order) {
    require(order == 4 || order == 16 || order == 64 || order == 256,
            "QAM has 4, 16, 64 or 256 points, not ", order);
    while (size_t{1} << (2 * axis_bits_) < order) ++axis_bits_;
    unit_ = static_cast<float>(std::sqrt(1.5 / static_cast<double>(order - 1)));
    levels_.resize(size_t{1} << axis_bits_);
    for (size_t i = 0; i < levels_.size(); ++i) {
        const float steps = static_cast<float>(2 * i + 1) - static_cast<float>(levels_.size());
        levels_[i ^ (i >> 1U)] = steps * unit_;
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
    Lanes values{};
    Lanes scales{};
    std::array<Lanes, size_t{1} << kMaxAxisBits> metrics{};
    std::array<Lanes, kMaxAxisBits> by_bit{};
    size_t carrier = 0;
    for (size_t first = 0; first < points.size(); first += kPoints) {
        const size_t count = std::min(kPoints, points.size() - first);
        for (size_t i = 0; i < count; ++i) {
            values[2 * i] = points[first + i].real();
            values[2 * i + 1] = points[first + i].imag();
            scales[2 * i] = scales[2 * i + 1] = -snrs[carrier];
            if (++carrier == snrs.size()) carrier = 0;
        }
        for (size_t code = 0; code < levels_.size(); ++code) {
            std::transform(values.begin(), values.end(), scales.begin(), metrics[code].begin(),
                           [level = levels_[code]](float value, float scale) {
                               return (value - level) * (value - level) * scale;
                           });
        }
        fold_llrs({metrics.data(), levels_.size()}, rule, by_bit.data());
        for (size_t bit = 0; bit < axis_bits_; ++bit) {
            float* out = &llrs[first * bits() + bit];
            for (size_t i = 0; i < 2 * count; ++i) out[i * axis_bits_] = by_bit[bit][i];
        }
    }
}

Qam::Belief Qam::believe(Point received, float snr) const {
    const bool blurred = unit_ * unit_ * snr < 1;
    const auto along = blurred ? &Qam::weigh_all : &Qam::weigh_nearest;
    const auto [real, real_energy] = (this->*along)(received.real(), snr);
    const auto [imag, imag_energy] = (this->*along)(received.imag(), snr);
    return {{real, imag}, real_energy + imag_energy};
}

std::pair<float, float> Qam::weigh_nearest(float value, float snr) const {
    const float half = static_cast<float>(levels_.size()) / 2;
    const float place = std::max(1.0F, std::min(2 * half - 1, value / (2 * unit_) + half + 0.5F));
    const float border = (static_cast<float>(static_cast<int>(place)) - half) * 2 * unit_;
    const float llr = std::clamp(4 * unit_ * (value - border) * snr, -30.0F, 30.0F);
    const float lean = unit_ * (2 / (1 + std::exp(-llr)) - 1);
    return {border + lean, border * (border + 2 * lean) + unit_ * unit_};
}

std::pair<float, float> Qam::weigh_all(float value, float snr) const {
    float total = 0;
    float mean = 0;
    float energy = 0;
    for (const float level : levels_) {
        const float weight = std::exp(-std::min(60.0F, (value - level) * (value - level) * snr));
        total += weight;
        mean += weight * level;
        energy += weight * level * level;
    }
    return {mean / total, energy / total};
}

}  // namespace gr::fsofec
