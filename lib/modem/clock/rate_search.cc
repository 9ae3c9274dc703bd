#include "modem/clock/rate_search.h"

#include <algorithm>
#include <cmath>

namespace gr::fsofec {
namespace {

// So short that a line 2% off turns by less than half a cycle in one.
constexpr double kBlockSymbols = 12;
constexpr double kSidebandShare = 0.2;
constexpr double kFewBlocks = 40;

size_t power_of_two_from(double least) {
    return size_t{1} << static_cast<unsigned>(std::ceil(std::log2(least)));
}

}  // namespace

RateSearch::RateSearch(double samples_per_symbol, double max_offset, size_t symbols)
    : line_(samples_per_symbol, kBlockSymbols),
      blocks_(power_of_two_from(2 * static_cast<double>(symbols) / kBlockSymbols)),
      spectrum_(blocks_.size()) {
    offset_per_bin_ =
        samples_per_symbol / static_cast<double>(line_.block_samples() * blocks_.size());
    reach_ = static_cast<int64_t>(max_offset / offset_per_bin_);
}

RateSearch::Line RateSearch::find(const History<float>& samples, int64_t begin, int64_t end) {
    const auto length = static_cast<int64_t>(line_.block_samples());
    double energy = 0;
    double squared_energy = 0;
    for (auto& block : blocks_) {
        block = begin + length <= end ? line_.measure(samples.at(begin), begin) : 0;
        begin += length;
        energy += std::norm(block);
        squared_energy += std::norm(block) * std::norm(block);
    }
    if (!std::isnormal(squared_energy)) return {0, 0, 0, 0, true};
    const auto size = static_cast<int64_t>(blocks_.size());
    fft_.fwd(spectrum_.data(), blocks_.data(), size);
    const auto power = [&](int64_t bin) { return std::norm(spectrum_[(bin + size) % size]); };
    int64_t peak = 0;
    for (int64_t bin = -reach_; bin <= reach_; ++bin) peak = power(bin) > power(peak) ? bin : peak;
    double total = 0;
    double moment = 0;
    double second_moment = 0;
    for (int64_t bin = -reach_; bin <= reach_; ++bin) {
        if (power(bin) < std::min(power(peak), kSidebandShare * power(peak) + 8 * energy)) continue;
        total += power(bin);
        moment += power(bin) * static_cast<double>(bin);
        second_moment += power(bin) * static_cast<double>(bin * bin);
    }
    const double centre = total > 0 ? moment / total : 0;
    const double spread =
        total > 0 ? std::sqrt(std::fabs(second_moment / total - centre * centre)) : 0;
    return {power(peak) / energy, static_cast<double>(peak) * offset_per_bin_,
            centre * offset_per_bin_, spread * offset_per_bin_,
            energy * energy < kFewBlocks * squared_energy};
}

}  // namespace gr::fsofec
