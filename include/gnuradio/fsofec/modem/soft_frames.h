#pragma once

#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/frame_sync.h>

namespace gr::fsofec {

/// What a receiver knows of a frame besides its LLRs, which start at `first_llr`.
struct SoftFrame {
    size_t first_llr;
    FrameInfo info;
    ChannelEstimate channel;
};

}  // namespace gr::fsofec
