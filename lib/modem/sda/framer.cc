#include <algorithm>

#include "modem/sda/header.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr uint32_t kData = 1;

}  // namespace

SdaFramer::SdaFramer(const SdaReading& reading, size_t rate, bool inverts)
    : reading_(reading),
      rate_(rate),
      inverts_(inverts),
      scrambling_(sda::scrambling(reading.scrambler)) {
    require(rate < kSdaBodies.size(), "PL_RATE must be from 0 to 4, not ", rate);
}

void SdaFramer::frame(Span<const uint8_t> fields, Span<const uint8_t> body,
                      std::vector<uint8_t>& frames) const {
    require(fields.size() == kSdaFields && body.size() == kSdaBodies[rate_], "a frame takes ",
            kSdaFields, " bits of fields and ", kSdaBodies[rate_], " of body");
    const size_t start = frames.size();
    const auto preamble = sda::preamble();
    const auto header = sda::encode_header(sda::with_crc(fields), reading_.starts_with_175);
    frames.insert(frames.end(), preamble.begin(), preamble.end());
    frames.insert(frames.end(), header.begin(), header.end());
    frames.insert(frames.end(), body.begin(), body.end());
    const Span<uint8_t> own(&frames[start], frames.size() - start);
    std::transform(own.begin() + kSdaPreamble, own.end(), scrambling_.begin(),
                   own.begin() + kSdaPreamble, std::bit_xor<>());
    const uint8_t flip = inverts_ ? 1 : 0;
    for (uint8_t& bit : own) bit = (bit & 1U) ^ flip;
}

void SdaFramer::push(Span<const uint8_t> bits, std::vector<uint8_t>& frames) {
    for (size_t done = 0; done < bits.size();) {
        const size_t count = std::min(bits.size() - done, kSdaBodies[rate_] - body_.size());
        body_.insert(body_.end(), &bits[done], &bits[done] + count);
        done += count;
        if (body_.size() == kSdaBodies[rate_]) finish(frames);
    }
}

void SdaFramer::finish(std::vector<uint8_t>& frames) {
    if (body_.empty()) return;
    sda::Fields fields{};
    sda::write_field(fields, sda::kNumber, reading_.packing, number_++);
    sda::write_field(fields, sda::kRate, reading_.packing, rate_);
    sda::write_field(fields, sda::kType, reading_.packing, kData);
    // All ones say that the fast control channel has no message.
    sda::write_field(fields, sda::kControlCode, reading_.packing, ~0U);
    sda::write_field(fields, sda::kControlValue, reading_.packing, ~0U);
    body_.resize(kSdaBodies[rate_]);
    frame(fields, body_, frames);
    body_.clear();
}

}  // namespace gr::fsofec
