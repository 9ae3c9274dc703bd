#include <gnuradio/fsofec/blocks/wrapped.h>

#include "blocks/tags.h"

namespace gr::fsofec {

void soft_frame_block::tag_frames(std::vector<SoftFrame>& frames) {
    for (const SoftFrame& frame : frames) {
        const uint64_t offset = nitems_written(0) + frame.first_llr;
        add_item_tag(0, offset, tags::frame_key(), tags::to_pmt(frame.info));
        add_item_tag(0, offset, tags::csi_key(), tags::to_pmt(frame.channel));
    }
    frames.clear();
}

}  // namespace gr::fsofec
