#include <gnuradio/fsofec/blocks/oicets.h>

namespace gr::fsofec {

oicets_deframer::sptr oicets_deframer::make(const Payloads& payloads, double error_rate) {
    return gnuradio::make_block_sptr<oicets_deframer>(payloads, error_rate);
}

oicets_deframer::oicets_deframer(const Payloads& payloads, double error_rate)
    : soft_frame_block("fsofec_oicets_deframer"),
      payloads_(payloads),
      error_rate_(error_rate),
      deframer_(std::make_unique<OicetsDeframer>(payloads, error_rate)) {}

double oicets_deframer::best_correlation() {
    const gr::thread::scoped_lock lock(d_setlock);
    return deframer_->best_correlation();
}

PilotCounts oicets_deframer::pilot_counts() {
    const gr::thread::scoped_lock lock(d_setlock);
    return deframer_->pilot_counts();
}

void oicets_deframer::push(Span<const float> in, std::vector<float>& out) {
    deframer_->push(in, out, frames_);
    publish();
}

void oicets_deframer::finish(std::vector<float>& out) {
    deframer_->finish(out, frames_);
    publish();
}

void oicets_deframer::reset() {
    deframer_ = std::make_unique<OicetsDeframer>(payloads_, error_rate_);
}

void oicets_deframer::publish() {
    if (!frames_.empty()) locked_ = frames_.back().info.found;
    tag_frames(frames_);
}

}  // namespace gr::fsofec
