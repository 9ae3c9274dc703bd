#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fsofec/span.h>

#include <vector>

namespace gr::fsofec {

/// A stream_block with several inputs and outputs, each side moving in step. Tags do not pass.
template <class In, class Out>
class multi_stream_block : public gr::block {
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    using Inputs = std::vector<Span<const In>>;
    using Outputs = std::vector<std::vector<Out>>;

    multi_stream_block(const std::string& name, size_t inputs, size_t outputs);

    /// These run under d_setlock, and each stream of `out` starts empty.
    virtual void push(const Inputs& in, Outputs& out) = 0;
    virtual void finish(Outputs& /*out*/) {}
    /// Get ready for a new stream, when the flowgraph is run again.
    virtual void reset() {}

private:
    bool has_ended(size_t port);

    Inputs inputs_;
    Outputs pending_;
    size_t sent_ = 0;
    bool finished_ = false;
};

}  // namespace gr::fsofec
