#include <algorithm>

#include "modem/oicets/patterns.h"
#include "require.h"

namespace gr::fsofec {

OicetsFramer::OicetsFramer(size_t mode, size_t payload) : payload_(payload) {
    require(mode < kOicetsModes, "there are ", kOicetsModes, " modes");
    require(payload >= 1 && payload <= OicetsDeframer::kMaxPayload,
            "a payload must have from 1 to ", OicetsDeframer::kMaxPayload, " bits, not ", payload);
    for (const int sign : oicets::kHeaderSigns[mode]) {
        for (const uint8_t bit : oicets::pn9()) header_.push_back(sign > 0 ? bit : 1 - bit);
    }
}

void OicetsFramer::push(Span<const uint8_t> bits, std::vector<uint8_t>& framed) {
    for (const uint8_t* next = bits.begin(); next != bits.end();) {
        if (position_ == 0) framed.insert(framed.end(), header_.begin(), header_.end());
        const size_t count = std::min<size_t>(payload_ - position_, bits.end() - next);
        framed.insert(framed.end(), next, next + count);
        next += count;
        position_ = (position_ + count) % payload_;
        if (position_ == 0 && ++payloads_ % kOicetsPayloadsPerPilot == 0) {
            framed.insert(framed.end(), oicets::pn15().begin(), oicets::pn15().end());
        }
    }
}

void OicetsFramer::finish(std::vector<uint8_t>& framed) {
    for (uint8_t bit = 0; position_ != 0; bit ^= 1U) push({&bit, 1}, framed);
    payloads_ = 0;
}

}  // namespace gr::fsofec
