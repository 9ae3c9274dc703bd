#include <gnuradio/fsofec/blocks/finite_block.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

#include "blocks/buffering.h"

namespace gr::fsofec {

finite_block::finite_block(const std::string& name, size_t in_item_size, size_t out_item_size,
                           size_t least_buffer)
    : gr::block(name, gr::io_signature::make(1, 1, static_cast<int>(in_item_size)),
                gr::io_signature::make(1, 1, static_cast<int>(out_item_size))) {
    set_tag_propagation_policy(TPP_DONT);
    set_min_output_buffer(0, static_cast<long>(std::max(kBufferItems, least_buffer)));
}

bool finite_block::upstream_done() {
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

bool finite_block::input_ends_after(size_t offered) {
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && static_cast<size_t>(reader->items_available()) == offered;
}

template <class In, class Out>
frame_block<In, Out>::frame_block(const std::string& name, size_t in_size, size_t out_size)
    : finite_block(name, sizeof(In), sizeof(Out), 3 * out_size),
      in_size_(in_size),
      out_size_(out_size) {
    set_output_multiple(static_cast<int>(out_size));
    set_relative_rate(out_size, in_size);
}

template <class In, class Out>
void frame_block<In, Out>::forecast(int /*noutput_items*/, gr_vector_int& required) {
    required[0] = upstream_done() ? 1 : static_cast<int>(in_size_);
}

template <class In, class Out>
int frame_block<In, Out>::general_work(int noutput_items, gr_vector_int& ninput_items,
                                       gr_vector_const_void_star& input_items,
                                       gr_vector_void_star& output_items) {
    const auto offered = static_cast<size_t>(ninput_items[0]);
    size_t frames = std::min(offered / in_size_, noutput_items / out_size_);
    size_t consumed = frames * in_size_;
    Span<const In> in(static_cast<const In*>(input_items[0]), consumed);
    if (offered < in_size_) {
        if (!input_ends_after(offered)) return 0;
        last_frame_.assign(in.data(), in.data() + offered);
        for (size_t i = 0; i < in_size_ - offered; ++i) {
            last_frame_.push_back(std::is_integral_v<In> ? i % 2 : 0);
        }
        in = last_frame_;
        frames = 1;
        consumed = offered;
    }
    get_tags_in_window(tags_, 0, 0, consumed);
    for (gr::tag_t& tag : tags_) {
        tag.offset = nitems_written(0) + (tag.offset - nitems_read(0)) / in_size_ * out_size_;
        add_item_tag(0, tag);
    }
    process(in, {static_cast<Out*>(output_items[0]), frames * out_size_});
    consume_each(static_cast<int>(consumed));
    return static_cast<int>(frames * out_size_);
}

template <class In, class Out>
void frame_block<In, Out>::tag_frame(size_t frame, const pmt::pmt_t& key, const pmt::pmt_t& value) {
    add_item_tag(0, nitems_written(0) + frame * out_size_, key, value);
}

template <class In, class Out>
stream_block<In, Out>::stream_block(const std::string& name, double rate)
    : finite_block(name, sizeof(In), sizeof(Out), 0),
      max_input_(static_cast<size_t>(std::clamp(kBufferItems / 2.0 / rate, 1.0, 1e9))) {}

template <class In, class Out>
bool stream_block<In, Out>::start() {
    const gr::thread::scoped_lock lock(d_setlock);
    if (finished_ && sent_ == pending_.size()) {
        reset();
        finished_ = false;
    }
    return true;
}

template <class In, class Out>
void stream_block<In, Out>::forecast(int /*noutput_items*/, gr_vector_int& required) {
    required[0] = sent_ < pending_.size() || upstream_done() ? 0 : 1;
}

template <class In, class Out>
int stream_block<In, Out>::general_work(int noutput_items, gr_vector_int& ninput_items,
                                        gr_vector_const_void_star& input_items,
                                        gr_vector_void_star& output_items) {
    if (sent_ == pending_.size()) {
        if (finished_) return WORK_DONE;
        const gr::thread::scoped_lock lock(d_setlock);
        pending_.clear();
        sent_ = 0;
        const size_t count = std::min<size_t>(ninput_items[0], max_input_);
        if (count > 0) {
            push({static_cast<const In*>(input_items[0]), count}, pending_);
            consume_each(static_cast<int>(count));
        } else if (input_ends_after(0)) {
            finish(pending_);
            finished_ = true;
        }
    }
    const size_t count = std::min<size_t>(noutput_items, pending_.size() - sent_);
    std::copy_n(pending_.data() + sent_, count, static_cast<Out*>(output_items[0]));
    sent_ += count;
    return static_cast<int>(count);
}

template class frame_block<uint8_t, uint8_t>;
template class frame_block<float, uint8_t>;
template class frame_block<float, float>;
template class stream_block<uint8_t, uint8_t>;
template class stream_block<uint8_t, float>;
template class stream_block<float, float>;

}  // namespace gr::fsofec
