#include <gnuradio/fsofec/blocks/resilient.h>

#include "blocks/tags.h"

namespace gr::fsofec {

resilient_unpacker::sptr resilient_unpacker::make(size_t length, size_t period, size_t modes,
                                                  bool keeps_trace) {
    return gnuradio::make_block_sptr<resilient_unpacker>(length, period, modes, keeps_trace);
}

resilient_unpacker::resilient_unpacker(size_t length, size_t period, size_t modes, bool keeps_trace)
    : soft_frame_block("fsofec_resilient_unpacker"),
      length_(length),
      period_(period),
      modes_(modes),
      keeps_trace_(keeps_trace),
      unpacker_(std::make_unique<ResilientUnpacker>(length, period, modes, keeps_trace)) {}

StreamRecord resilient_unpacker::record() {
    const gr::thread::scoped_lock lock(d_setlock);
    return unpacker_->record();
}

void resilient_unpacker::push(Span<const float> in, std::vector<float>& out) {
    const size_t size = kResilientHeader + length_;
    for (size_t done = 0; done < in.size();) {
        if (frame_.empty()) {
            // Without tags, frames are taken to follow one another.
            info_ = {info_.position + static_cast<int64_t>(period_), 0, true, true, false};
            get_tags_in_window(tags_, 0, done, done + 1);
            for (const gr::tag_t& tag : tags_) {
                if (tag.key == tags::frame_key()) info_ = tags::to_frame(tag.value);
                if (tag.key == tags::csi_key()) channel_ = tags::to_estimate(tag.value);
            }
        }
        const size_t count = std::min(size - frame_.size(), in.size() - done);
        const Span<const float> part = in.subspan(done, count);
        done += count;
        if (count < size) frame_.insert(frame_.end(), part.begin(), part.end());
        if (count < size && frame_.size() < size) break;
        unpacker_->push(count < size ? frame_ : part, info_, channel_, out, codewords_);
        frame_.clear();
    }
    tag_frames(codewords_);
}

void resilient_unpacker::finish(std::vector<float>& out) {
    unpacker_->finish(out, codewords_);
    tag_frames(codewords_);
}

void resilient_unpacker::reset() {
    unpacker_ = std::make_unique<ResilientUnpacker>(length_, period_, modes_, keeps_trace_);
    frame_.clear();
}

}  // namespace gr::fsofec
