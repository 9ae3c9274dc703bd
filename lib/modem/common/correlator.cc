#include "modem/common/correlator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"

namespace gr::fsofec {

Correlator::Correlator(Span<const uint8_t> pattern)
    : centred_(kMaxOffsets + pattern.size()), products_(kMaxOffsets) {
    const auto size = static_cast<double>(pattern.size());
    const double mean = std::accumulate(pattern.begin(), pattern.end(), 0.0) / size;
    const double norm = std::sqrt(size * mean * (1 - mean));
    for (const uint8_t level : pattern)
        pattern_.push_back(static_cast<float>((level - mean) / norm));
}

Correlator::Peak Correlator::peak(Span<const float> signal) {
    const size_t length = pattern_.size();
    const size_t offsets = signal.size() - length + 1;
    // A large offset would swamp the float products.
    std::transform(signal.begin(), signal.end(), centred_.begin(),
                   [first = signal[0]](float value) { return value - first; });
    sliding_products(pattern_, centred_.data(), {products_.data(), offsets});

    double sum = 0;
    double energy = 0;
    for (size_t i = 0; i + 1 < length; ++i) {
        sum += centred_[i];
        energy += double{centred_[i]} * centred_[i];
    }
    const double per_item = 1 / static_cast<double>(length);
    Peak best{0, 0};
    double best_square = 0;
    double most_energy = 0;
    double leaving = 0;
    for (size_t offset = 0; offset < offsets; ++offset) {
        const double entering = centred_[offset + length - 1];
        sum += entering - leaving;
        energy += (entering - leaving) * (entering + leaving);
        leaving = centred_[offset];
        most_energy = std::max(most_energy, energy);
        // The last term keeps rounding errors on a flat signal from looking like a match.
        const double spread = energy - sum * sum * per_item + 1e-9 * most_energy;
        const double product = products_[offset];
        if (product * product > best_square * spread && spread > 0) {
            best = {offset, product / std::sqrt(spread)};
            best_square = best.coefficient * best.coefficient;
        }
    }
    return best;
}

}  // namespace gr::fsofec
