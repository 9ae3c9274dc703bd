#include "modem/equalizer/schedule.h"

#include <algorithm>
#include <array>

#include "modem/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

constexpr size_t kLongestRest = 1024;
constexpr float kStronger = 1.6F;
constexpr float kOtherColour = 0.15F;
// The end of a block shows a signal that has started anywhere in it.
constexpr size_t kValuesSeen = 2048;

}  // namespace

bool Schedule::is_due(Span<const float> values, size_t per_slot) {
    const size_t count = std::min(kValuesSeen, values.size());
    if (count <= per_slot) return false;
    const Span<const float> seen = values.subspan(values.size() - count, count);
    const float mean = seen[0] + moments_about(seen[0], seen).sum / static_cast<float>(count);
    std::array<float, kValuesSeen> centred;  // NOLINT: filled as far as it is read
    for (size_t i = 0; i < count; ++i) centred[i] = seen[i] - mean;
    const float power = dot({centred.data(), count}, centred.data());
    if (!std::isnormal(power)) return false;
    const float colour = dot({centred.data(), count - per_slot}, &centred[per_slot]) / power;

    const bool is_new = power > kStronger * strongest_ || colour < lowest_ - kOtherColour ||
                        colour > highest_ + kOtherColour;
    if (!is_new && ++waited_ < rest_) return false;
    if (!is_new && rest_ == kLongestRest) {
        strongest_ = 0;
        lowest_ = highest_ = colour;
    }
    if (!is_new) rest_ = std::min(4 * rest_, kLongestRest);
    waited_ = 0;
    strongest_ = std::max(strongest_, power);
    lowest_ = std::min(lowest_, colour);
    highest_ = std::max(highest_, colour);
    return true;
}

}  // namespace gr::fsofec::equalizer
