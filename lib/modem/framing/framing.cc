#include <gnuradio/fsofec/modem/framing.h>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {

FrameFormat::FrameFormat(std::vector<uint8_t> preamble, std::vector<uint8_t> pilot,
                         size_t pilot_spacing, size_t payload, bool repeat_preamble)
    : preamble_(std::move(preamble)),
      pilot_(std::move(pilot)),
      pilot_spacing_(pilot_spacing),
      payload_(payload),
      repeat_preamble_(repeat_preamble) {
    const auto is_bit = [](uint8_t value) { return value <= 1; };
    require(std::all_of(preamble_.begin(), preamble_.end(), is_bit) &&
                std::all_of(pilot_.begin(), pilot_.end(), is_bit),
            "the preamble and the pilot may hold only 0 and 1");
    require(preamble_.size() >= kMinPreamble && preamble_.size() <= kMaxPreamble,
            "the preamble must have from ", kMinPreamble, " to ", kMaxPreamble, " bits, not ",
            preamble_.size());
    require(std::adjacent_find(preamble_.begin(), preamble_.end(), std::not_equal_to<>()) !=
                preamble_.end(),
            "the preamble needs both zeros and ones");
    require(pilot_spacing >= 1 && pilot_spacing <= kMaxBody, "the pilot spacing must be from 1 to ",
            kMaxBody);
    require(payload >= 1 && payload <= kMaxBody && body() <= kMaxBody,
            "a frame must hold from 1 to ", kMaxBody, " bits, pilots included");
    require(repeat_preamble || pilot_.empty() || payload % pilot_spacing == 0,
            "with one preamble only, the pilot spacing ", pilot_spacing, " must divide the ",
            payload, " payload bits of a frame");
}

void Framer::push(Span<const uint8_t> bits, std::vector<uint8_t>& framed) {
    const auto append = [&framed](Span<const uint8_t> part) {
        framed.insert(framed.end(), part.begin(), part.end());
    };
    for (size_t done = 0; done < bits.size();) {
        if (position_ == 0 && (!started_ || format_.repeat_preamble())) append(format_.preamble());
        started_ = true;
        const size_t in_group = position_ % format_.pilot_spacing();
        if (in_group == 0) append(format_.pilot());
        const size_t count = std::min({bits.size() - done, format_.pilot_spacing() - in_group,
                                       format_.payload() - position_});
        append(bits.subspan(done, count));
        done += count;
        position_ = (position_ + count) % format_.payload();
    }
}

void Framer::finish(std::vector<uint8_t>& framed) {
    for (uint8_t bit = 0; position_ != 0; bit ^= 1U) push({&bit, 1}, framed);
    started_ = false;
}

}  // namespace gr::fsofec
