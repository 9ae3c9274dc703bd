#include "blocks/inter_frame.h"

#include <algorithm>

#include "blocks/tags.h"

namespace gr::fsofec {

decoder_block::sptr inter_frame_block::make_if_needed(const std::shared_ptr<Decoder>& decoder) {
    auto polar = std::dynamic_pointer_cast<PolarDecoder>(decoder);
    if (!polar || !polar->inter_frame()) return nullptr;
    return gnuradio::make_block_sptr<inter_frame_block>(std::move(polar));
}

inter_frame_block::inter_frame_block(std::shared_ptr<PolarDecoder> decoder)
    : decoder_block(decoder), polar_(std::move(decoder)) {}

void inter_frame_block::forecast(int noutput_items, gr_vector_int& required) {
    decoder_block::forecast(noutput_items, required);
    if (!settled_.empty() || (unwritten_ > 0 && upstream_done())) required[0] = 0;
}

int inter_frame_block::general_work(int noutput_items, gr_vector_int& ninput_items,
                                    gr_vector_const_void_star& input_items,
                                    gr_vector_void_star& output_items) {
    const size_t k = polar_->k();
    if (settled_.empty()) {
        take({static_cast<const float*>(input_items[0]), static_cast<size_t>(ninput_items[0])},
             noutput_items / k);
    }
    const size_t count = std::min(noutput_items / k, settled_.size());
    for (size_t i = 0; i < count; ++i) tag_frame(i, tags::verdict_key(), tags::to_pmt(settled_[i]));
    std::copy_n(words_.begin(), count * k, static_cast<uint8_t*>(output_items[0]));
    words_.erase(words_.begin(), words_.begin() + static_cast<ptrdiff_t>(count * k));
    settled_.erase(settled_.begin(), settled_.begin() + static_cast<ptrdiff_t>(count));
    unwritten_ -= count;
    return static_cast<int>(count * k);
}

void inter_frame_block::take(Span<const float> offered, size_t most_words) {
    const size_t n = polar_->n();
    size_t taken = std::min(offered.size() / n, most_words) * n;
    if (taken > 0) {
        polar_->push(offered.subspan(0, taken), words_, settled_);
    } else if (input_ends_after(offered.size())) {
        taken = offered.size();
        std::vector<float> last(offered.begin(), offered.end());
        last.resize(taken > 0 ? n : 0);
        polar_->push(last, words_, settled_);
        polar_->finish(words_, settled_);
    }
    get_tags_in_window(passing_, 0, 0, taken);
    for (const gr::tag_t& tag : passing_) {
        tag_frame(unwritten_ + (tag.offset - nitems_read(0)) / n, tag.key, tag.value);
    }
    unwritten_ += (taken + n - 1) / n;
    consume_each(static_cast<int>(taken));
}

}  // namespace gr::fsofec
