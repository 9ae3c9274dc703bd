#include "modem/interference/tone.h"

#include <cmath>

#include "modem/interference/kernels.h"

namespace gr::fsofec::interference {
namespace {

/// The first Legendre polynomials, in the middle of one of so many parts.
std::array<double, 3> legendre(size_t part, size_t parts) {
    const double x = (2 * static_cast<double>(part) + 1) / static_cast<double>(parts) - 1;
    return {1, x, (3 * x * x - 1) / 2};
}

}  // namespace

void Tone::tune(double cycles, size_t block_samples) {
    cycles_ = cycles;
    envelope_ = {};
    const size_t length = block_samples / kChunks;
    cosines_.resize(length);
    sines_.resize(length);
    const auto turn = std::polar(1.0, 2 * M_PI * cycles / static_cast<double>(block_samples));
    std::complex<double> phasor = 1;
    for (size_t i = 0; i < length; ++i, phasor *= turn) {
        cosines_[i] = static_cast<float>(phasor.real());
        sines_[i] = static_cast<float>(phasor.imag());
    }
    phasors_[0] = 1;
    for (size_t chunk = 1; chunk < kChunks; ++chunk) phasors_[chunk] = phasors_[chunk - 1] * phasor;
}

void Tone::remove(Span<float> block) {
    const size_t length = cosines_.size();
    std::array<std::complex<float>, kChunks> own{};
    mix_down(block, cosines_, sines_.data(), own.data());
    Envelope fit{};
    for (size_t chunk = 0; chunk < kChunks; ++chunk) {
        chunks_[chunk] = std::complex<double>(own[chunk]) * std::conj(phasors_[chunk]) *
                         (2 / static_cast<double>(length));
        const auto basis = legendre(chunk, kChunks);
        for (size_t n = 0; n < fit.size(); ++n) {
            fit[n] += chunks_[chunk] * (basis[n] * static_cast<double>(2 * n + 1) / kChunks);
        }
    }
    for (size_t n = 0; n < fit.size(); ++n) envelope_[n] += fit[n];
    for (size_t chunk = 0; chunk < kChunks; ++chunk) {
        const auto basis = legendre(chunk, kChunks);
        own[chunk] = (fit[0] + fit[1] * basis[1] + fit[2] * basis[2]) * phasors_[chunk];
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
        const auto mean = (chunks_[2 * i] + chunks_[2 * i + 1]) / 2.0;
        along[i] = static_cast<float>((mean * std::conj(envelope_[0])).real());
    }
    return quantile(along, share) / std::norm(envelope_[0]);
}

}  // namespace gr::fsofec::interference
