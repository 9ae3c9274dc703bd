#include <gnuradio/fsofec/modem/mimo/demapper.h>

#include <cmath>

namespace gr::fsofec::mimo {

Demapper::Demapper(Format format, Detection detection)
    : format_(std::move(format)),
      detector_(detection),
      estimates_(format_.channels(), std::vector<Complex>(format_.length())),
      llrs_(estimates_) {}

void Demapper::demap(const StreamViews& symbols, const Matrix& matrix, double noise_variance,
                     Span<float> llrs) {
    detector_.set_channel(matrix, noise_variance);
    detector_.detect(symbols, {estimates_.begin(), estimates_.end()}, {llrs_.begin(), llrs_.end()});
    format_.collect(llrs_, llrs);
}

FrameQuality Demapper::quality(Span<const float> llrs) const {
    FrameQuality quality{detector_.order(), detector_.sinr(), {}, {}};
    for (const auto& symbols : estimates_) {
        double sum = 0;
        for (const Complex symbol : symbols) {
            const float in_phase = std::abs(symbol.real()) - kQpskLevel;
            const float quadrature = std::abs(symbol.imag()) - kQpskLevel;
            sum += in_phase * in_phase + quadrature * quadrature;
        }
        quality.evm.push_back(std::sqrt(sum / symbols.size()));
    }
    for (size_t first = 0; first < llrs.size(); first += 8) {
        unsigned byte = 0;
        for (size_t i = first; i < first + 8; ++i) {
            byte = 2 * byte + static_cast<unsigned>(i < llrs.size() && llrs[i] > 0);
        }
        quality.decisions.push_back(byte);
    }
    return quality;
}

}  // namespace gr::fsofec::mimo
