// Bases for blocks that put out everything they hold when a finite stream ends.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fsofec/span.h>

#include <vector>

namespace gr::fsofec {

class finite_block : public gr::block {
protected:
    finite_block(const std::string& name, size_t in_item_size, size_t out_item_size,
                 size_t least_buffer);

    /// Nothing more will be written upstream.
    bool upstream_done();
    /// And the `offered` items are all that is left.
    bool input_ends_after(size_t offered);
};

/// Maps each frame of `in_size` items to one of `out_size`, with its tags at the start. A last
/// partial frame is filled: bits with 0101..., soft values with 0.
template <class In, class Out>
class frame_block : public finite_block {
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    frame_block(const std::string& name, size_t in_size, size_t out_size);

    virtual void process(Span<const In> in, Span<Out> out) = 0;
    /// Tag one of the frames that `process` is writing.
    void tag_frame(size_t frame, const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    size_t in_size_;
    size_t out_size_;
    std::vector<In> last_frame_;
    std::vector<gr::tag_t> tags_;
};

/// Wraps a streaming class whose output has no fixed relation to its input. Tags do not pass.
template <class In, class Out>
class stream_block : public finite_block {
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    /// `rate` is the rough number of outputs for each input.
    stream_block(const std::string& name, double rate);

    /// These run under d_setlock, and `out` starts empty.
    virtual void push(Span<const In> in, std::vector<Out>& out) = 0;
    virtual void finish(std::vector<Out>& out) = 0;
    /// Get ready for a new stream, when the flowgraph is run again.
    virtual void reset() {}

private:
    size_t max_input_;
    std::vector<Out> pending_;
    size_t sent_ = 0;
    bool finished_ = false;
};

}  // namespace gr::fsofec
