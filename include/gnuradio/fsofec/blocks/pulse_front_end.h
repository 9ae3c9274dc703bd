// Each block wraps the class of the same name in ../modem.
#pragma once

#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/modem/pulse_front_end.h>

namespace gr::fsofec {

using interference_canceller = wrapped_block<InterferenceCanceller, float, float>;
using pulse_equalizer = wrapped_block<PulseEqualizer, float, float>;
using pulse_front_end = wrapped_block<PulseFrontEnd, float, float>;

}  // namespace gr::fsofec
