#include "modem/interference/tone.h"

#include <cmath>
#include <utility>

#include "modem/interference/kernels.h"

namespace gr::fsofec::interference {
namespace {

constexpr size_t kRecurrences = 8;

/// The first Legendre polynomials after the constant, in the middle of one of so many parts.
constexpr std::array<float, 2> legendre(size_t part, size_t parts) {
    const float x = (2 * static_cast<float>(part) + 1) / static_cast<float>(parts) - 1;
    return {x, (3 * x * x - 1) / 2};
}

/// The library's product checks for infinities, which keeps loops out of SIMD.
template <class T>
std::complex<T> times(std::complex<T> a, std::complex<T> b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

void Tone::tune(double cycles, size_t block_samples) {
    cycles_ = cycles;
    envelope_ = {};
    const size_t length = block_samples / kChunks;
    cosines_.resize(length);
    sines_.resize(length);
    const auto turn = std::polar(1.0, 2 * M_PI * cycles / static_cast<double>(block_samples));
    // Each of the first values starts a recurrence of its own, so that none waits for another.
    std::array<std::complex<double>, kRecurrences> phasors;
    std::complex<double> leap = 1;
    for (auto& phasor : phasors) phasor = std::exchange(leap, times(leap, turn));
    for (size_t start = 0; start < length; start += kRecurrences) {
        for (size_t i = 0; i < kRecurrences; ++i) {
            cosines_[start + i] = static_cast<float>(phasors[i].real());
            sines_[start + i] = static_cast<float>(phasors[i].imag());
            phasors[i] = times(phasors[i], leap);
        }
    }
    std::complex<double> at_chunk = 1;
    for (auto& phasor : phasors_) phasor = std::exchange(at_chunk, times(at_chunk, phasors[0]));
}

void Tone::remove(Span<float> block) {
    std::array<std::complex<float>, kChunks> own;
    mix_down(block, cosines_, sines_.data(), own.data());
    const float scale = 2 / static_cast<float>(cosines_.size());
    std::array<std::complex<float>, 3> fit{};
    for (size_t chunk = 0; chunk < kChunks; ++chunk) {
        own[chunk] = times(own[chunk], std::conj(phasors_[chunk])) * scale;
        const auto [slope, bend] = legendre(chunk, kChunks);
        fit[0] += own[chunk];
        fit[1] += own[chunk] * slope;
        fit[2] += own[chunk] * bend;
    }
    if (envelope_ == Envelope{}) chunks_ = own;
    for (size_t n = 0; n < fit.size(); ++n) {
        envelope_[n] += fit[n] *= static_cast<float>(2 * n + 1) / kChunks;
    }
    for (size_t chunk = 0; chunk < kChunks; ++chunk) {
        const auto [slope, bend] = legendre(chunk, kChunks);
        own[chunk] = times(fit[0] + fit[1] * slope + fit[2] * bend, phasors_[chunk]);
    }
    subtract_mixed_up(own.data(), cosines_, sines_.data(), block);
}

double Tone::better_cycles() const {
    const double error = (envelope_[1] / envelope_[0]).imag() / M_PI;
    return cycles_ + (std::isfinite(error) ? std::clamp(error, -0.5, 0.5) : 0);
}

double Tone::steadiness(double share) const {
    std::array<float, kChunks / 2> along{};
    for (size_t i = 0; i < along.size(); ++i) {
        const auto mean = std::complex<double>(chunks_[2 * i] + chunks_[2 * i + 1]) / 2.0;
        along[i] = static_cast<float>((mean * std::conj(envelope_[0])).real());
    }
    return quantile(along, share) / std::norm(envelope_[0]);
}

}  // namespace gr::fsofec::interference
