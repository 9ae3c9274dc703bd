#include <gnuradio/fsofec/modem/oicets.h>

#include <algorithm>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kClockWindow = 16384;
constexpr double kMaxRepeats = 1000;

}  // namespace

Repeater::Repeater(double sample_rate, double bit_rate, double downlink_sample_rate,
                   double downlink_bit_rate)
    : samples_per_slot_(sample_rate / bit_rate / 2),
      ticks_per_sample_(downlink_bit_rate / sample_rate),
      clock_(samples_per_slot_, kClockWindow),
      modulator_(Keying::ppm, downlink_sample_rate / downlink_bit_rate) {
    require(bit_rate > 0 && downlink_bit_rate >= 2 * bit_rate &&
                downlink_bit_rate <= kMaxRepeats * bit_rate,
            "the downlink must be from 2 to ", kMaxRepeats, " times as fast as the uplink");
}

void Repeater::repeat(std::vector<float>& downlink) {
    bits_.clear();
    for (size_t i = 0; i < soft_bits_.size(); ++i) {
        const double end = slot_times_[2 * i + 1] + 0.5 + samples_per_slot_ / 2;
        const int64_t ticks = std::max(ticks_, std::lround(end * ticks_per_sample_));
        bits_.insert(bits_.end(), ticks - ticks_, soft_bits_[i] > 0 ? 1 : 0);
        ticks_ = ticks;
    }
    slot_times_.erase(slot_times_.begin(),
                      slot_times_.begin() + static_cast<ptrdiff_t>(2 * soft_bits_.size()));
    slots_.clear();
    soft_bits_.clear();
    modulator_.push(bits_, downlink);
}

void Repeater::push(Span<const float> uplink, std::vector<float>& downlink) {
    clock_.record_times(&slot_times_);
    clock_.push(uplink, slots_);
    slicer_.push(slots_, soft_bits_);
    repeat(downlink);
}

void Repeater::finish(std::vector<float>& downlink) {
    clock_.finish(slots_);
    slicer_.push(slots_, soft_bits_);
    slicer_.finish(soft_bits_);
    repeat(downlink);
    modulator_.finish(downlink);
}

}  // namespace gr::fsofec
