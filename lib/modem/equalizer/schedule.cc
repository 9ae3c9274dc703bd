#include "modem/equalizer/schedule.h"

#include <algorithm>
#include <array>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

constexpr size_t kLongestRest = 4096;
constexpr size_t kSlotsSeen = 512;
constexpr float kStronger = 1.6F;
constexpr float kOtherColour = 0.15F;

}  // namespace

bool Schedule::is_due(Span<const float> values, size_t per_slot) {
    // The end of a block shows a signal that has started anywhere in it.
    std::array<float, kSlotsSeen> slots;  // NOLINT: filled as far as it is read
    const Span<float> seen(slots.data(), std::min(kSlotsSeen, values.size() / per_slot));
    if (seen.size() < 2) return false;
    average_groups(values.subspan(values.size() - seen.size() * per_slot, seen.size() * per_slot),
                   seen);
    copy_shifted(seen,
                 -seen[0] - moments_about(seen[0], seen).sum / static_cast<float>(seen.size()),
                 seen.data());
    const float power = dot(seen, seen.data());
    if (!std::isnormal(power)) return false;
    const float colour = dot(seen.subspan(1, seen.size() - 1), seen.data()) / power;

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
