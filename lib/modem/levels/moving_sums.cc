#include "modem/levels/moving_sums.h"

#include <algorithm>

#include "modem/common/vector_sums.h"

namespace gr::fsofec {

void MovingSums::box(Span<const float> items, size_t before, size_t after, Span<float> sums) {
    const size_t length = before + after;
    size_t count = std::max(sums.size() + length, before + items.size());
    windows_.assign(count, 0);
    doubled_.resize(count);
    std::copy(items.begin(), items.end(), windows_.data() + before);
    std::fill(sums.begin(), sums.end(), 0.0F);
    size_t covered = 0;
    for (size_t width = 1; covered < length; width *= 2) {
        if ((length & width) != 0) {
            add_scaled(1, {windows_.data() + covered, sums.size()}, sums.data());
            covered += width;
        }
        if (covered == length) break;
        count -= width;
        add_runs({windows_.data(), count}, windows_.data() + width, doubled_.data());
        windows_.swap(doubled_);
    }
}

}  // namespace gr::fsofec
