#include "modem/interference/tone_search.h"

#include <cmath>
#include <numeric>

namespace gr::fsofec::interference {
namespace {

constexpr size_t kFloorBins = 64;
// Noise passes this in one bin of 10^9.
constexpr float kProminence = 21;
// Anything slower is a baseline.
constexpr size_t kLeastCycles = 2;
// So many lines of about equal power are a repeating pattern, such as PRBS7.
constexpr ptrdiff_t kComb = 10;
constexpr double kAlikeShare = 0.15;
// A Hann window spreads a line's power over so many bins.
constexpr double kNoiseBandwidth = 1.5;

}  // namespace

ToneSearch::ToneSearch(size_t block_samples)
    : window_(block_samples),
      windowed_(block_samples),
      powers_(block_samples / 2),
      spectrum_(block_samples / 2 + 1) {
    fft_.SetFlag(Eigen::FFT<float>::HalfSpectrum);
    const auto size = static_cast<double>(block_samples);
    // Scaled so that a bin holds a tone's power.
    for (size_t i = 0; i < block_samples; ++i) {
        const double hann = 1 - std::cos(2 * M_PI * static_cast<double>(i) / size);
        window_[i] = static_cast<float>(hann * std::sqrt(2) / size);
    }
}

const std::vector<ToneSearch::Line>& ToneSearch::find(Span<const float> block, double least_power) {
    std::transform(block.begin(), block.end(), window_.begin(), windowed_.begin(),
                   std::multiplies<>());
    fft_.fwd(spectrum_.data(), windowed_.data(), static_cast<Eigen::Index>(windowed_.size()));
    for (size_t bin = 0; bin < powers_.size(); ++bin) powers_[bin] = std::norm(spectrum_[bin]);
    lines_.clear();
    double floors = 0;
    for (size_t start = 0; start < powers_.size(); start += kFloorBins) {
        std::array<float, kFloorBins> piece{};
        std::copy_n(&powers_[start], kFloorBins, piece.begin());
        const float floor = quantile(piece, 0.5) / std::log(2.0F);
        floors += floor * kFloorBins;
        const size_t end = std::min(start + kFloorBins, powers_.size() - kLeastCycles);
        for (size_t bin = std::max(start, kLeastCycles); bin < end; ++bin) {
            const float below = powers_[bin - 1];
            const float top = powers_[bin];
            const float above = powers_[bin + 1];
            if (top <= kProminence * floor || top <= below || top < above) continue;
            const double power = (below + top + above) / kNoiseBandwidth;
            const double shift = 2 * (std::sqrt(above) - std::sqrt(below)) /
                                 (std::sqrt(below) + 2 * std::sqrt(top) + std::sqrt(above));
            lines_.push_back({static_cast<double>(bin) + shift, power});
        }
    }
    floor_share_ = floors / std::accumulate(powers_.begin(), powers_.end(), 1e-300);
    double strongest = 0;
    for (const Line& line : lines_) strongest = std::max(strongest, line.power);
    const auto alike = std::count_if(lines_.begin(), lines_.end(), [strongest](const Line& line) {
        return line.power > kAlikeShare * strongest;
    });
    const auto is_left_out = [&](const Line& line) {
        return alike >= kComb || line.power <= least_power;
    };
    lines_.erase(std::remove_if(lines_.begin(), lines_.end(), is_left_out), lines_.end());
    std::sort(lines_.begin(), lines_.end(), [](const Line& a, const Line& b) {
        return a.power * a.cycles * a.cycles > b.power * b.cycles * b.cycles;
    });
    return lines_;
}

}  // namespace gr::fsofec::interference
