#include <gnuradio/fsofec/blocks/multi_stream_block.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

#include "blocks/buffering.h"

namespace gr::fsofec {
namespace {

template <class T>
gr::io_signature::sptr ports(size_t count) {
    return gr::io_signature::make(static_cast<int>(count), static_cast<int>(count), sizeof(T));
}

}  // namespace

template <class In, class Out>
multi_stream_block<In, Out>::multi_stream_block(const std::string& name, size_t inputs,
                                                size_t outputs)
    : gr::block(name, ports<In>(inputs), ports<Out>(outputs)), inputs_(inputs), pending_(outputs) {
    set_tag_propagation_policy(TPP_DONT);
    for (size_t port = 0; port < outputs; ++port) {
        set_min_output_buffer(static_cast<int>(port),
                              outputs > 1 ? kBufferItems / 4 : kBufferItems);
    }
}

template <class In, class Out>
bool multi_stream_block<In, Out>::has_ended(size_t port) {
    const auto reader = detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

template <class In, class Out>
bool multi_stream_block<In, Out>::start() {
    const gr::thread::scoped_lock lock(d_setlock);
    if (finished_ && pending_[0].size() == sent_) {
        finished_ = false;
        reset();
    }
    return true;
}

template <class In, class Out>
void multi_stream_block<In, Out>::forecast(int /*noutput_items*/, gr_vector_int& required) {
    bool waits = sent_ == pending_[0].size();
    for (size_t port = 0; waits && port < required.size(); ++port) waits = !has_ended(port);
    std::fill(required.begin(), required.end(), waits ? 1 : 0);
}

template <class In, class Out>
int multi_stream_block<In, Out>::general_work(int noutput_items, gr_vector_int& ninput_items,
                                              gr_vector_const_void_star& input_items,
                                              gr_vector_void_star& output_items) {
    if (sent_ == pending_[0].size()) {
        if (finished_) return WORK_DONE;
        const gr::thread::scoped_lock lock(d_setlock);
        for (auto& stream : pending_) stream.clear();
        sent_ = 0;
        const size_t count = std::min<size_t>(
            *std::min_element(ninput_items.begin(), ninput_items.end()), kBufferItems / 4);
        for (size_t port = 0; port < inputs_.size(); ++port) {
            inputs_[port] = {static_cast<const In*>(input_items[port]), count};
            finished_ = finished_ || (count == 0 && has_ended(port));
        }
        if (count > 0) push(inputs_, pending_);
        if (finished_) finish(pending_);
        consume_each(static_cast<int>(count));
    }
    const size_t count = std::min<size_t>(noutput_items, pending_[0].size() - sent_);
    for (size_t port = 0; port < pending_.size(); ++port) {
        std::copy_n(pending_[port].data() + sent_, count, static_cast<Out*>(output_items[port]));
    }
    sent_ += count;
    return static_cast<int>(count);
}

template class multi_stream_block<uint8_t, gr_complex>;
template class multi_stream_block<gr_complex, gr_complex>;
template class multi_stream_block<gr_complex, float>;

}  // namespace gr::fsofec
