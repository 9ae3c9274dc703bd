#include <gnuradio/fsofec/blocks/faults.h>

#include <gnuradio/io_signature.h>

#include "blocks/buffering.h"

namespace gr::fsofec {
namespace {

const char* name_of(const ClockWander& /*model*/) {
    return "fsofec_clock_wander";
}

const char* name_of(const PulseResponse& /*model*/) {
    return "fsofec_pulse_response";
}

const char* name_of(const Photodiode& /*model*/) {
    return "fsofec_photodiode";
}

}  // namespace

template <class Model>
fault_block<Model>::fault_block(std::shared_ptr<Model> model)
    : gr::sync_block(name_of(*model), gr::io_signature::make(1, 1, sizeof(float)),
                     gr::io_signature::make(1, 1, sizeof(float))),
      model_(std::move(model)) {
    set_min_output_buffer(0, kBufferItems);
}

template <class Model>
int fault_block<Model>::work(int noutput_items, gr_vector_const_void_star& input_items,
                             gr_vector_void_star& output_items) {
    const auto count = static_cast<size_t>(noutput_items);
    model_->process({static_cast<const float*>(input_items[0]), count},
                    {static_cast<float*>(output_items[0]), count});
    return noutput_items;
}

template class fault_block<ClockWander>;
template class fault_block<PulseResponse>;
template class fault_block<Photodiode>;

}  // namespace gr::fsofec
