// The faults of a real bench, as blocks.
#pragma once

#include <gnuradio/fsofec/channel/clock_wander.h>
#include <gnuradio/fsofec/channel/photodiode.h>
#include <gnuradio/fsofec/channel/pulse_response.h>
#include <gnuradio/sync_block.h>

namespace gr::fsofec {

/// `Model` gives a sample for each that it takes.
template <class Model>
class fault_block : public gr::sync_block {
public:
    using sptr = std::shared_ptr<fault_block>;

    /// The arguments are the model's.
    template <class... Arguments>
    static sptr make(const Arguments&... arguments) {
        return gnuradio::make_block_sptr<fault_block>(std::make_shared<Model>(arguments...));
    }
    explicit fault_block(std::shared_ptr<Model> model);

    /// For its setters.
    Model& model() { return *model_; }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

private:
    std::shared_ptr<Model> model_;
};

using clock_wander = fault_block<ClockWander>;
using pulse_response = fault_block<PulseResponse>;
using photodiode = fault_block<Photodiode>;

}  // namespace gr::fsofec
