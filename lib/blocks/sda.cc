#include <gnuradio/fsofec/blocks/sda.h>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {
namespace {

double judge(const sda_deframer::Codecs& codecs, size_t rate, Span<const float> llrs) {
    const auto& [encoder, decoder] = codecs[rate];
    std::vector<uint8_t> word(decoder->k());
    std::vector<Verdict> verdict(1);
    decoder->decode(llrs, word, verdict);
    if (verdict[0] != Verdict::passed) return -1;
    std::vector<uint8_t> body(llrs.size());
    encoder->encode(word, body);
    const auto mean_agreement = [&](size_t first, size_t end) {
        double sum = 0;
        for (size_t i = first; i < end; ++i) sum += body[i] != 0 ? llrs[i] : -llrs[i];
        return sum / static_cast<double>(end - first);
    };
    const double own = mean_agreement(rate > 1 ? kSdaBodies[rate - 1] : 0, body.size());
    return std::max(0.0, own / mean_agreement(0, kSdaBodies[0]));
}

}  // namespace

sda_deframer::sptr sda_deframer::make(const SdaReading& reading, size_t rate, bool is_manchester,
                                      const Codecs& codecs) {
    for (size_t i = 0; i < codecs.size(); ++i) {
        const auto& [encoder, decoder] = codecs[i];
        require(encoder && decoder && encoder->n() == kSdaBodies[i] &&
                    decoder->n() == kSdaBodies[i] && encoder->k() == decoder->k(),
                "PL_RATE ", i, " needs a code of ", kSdaBodies[i], " bits");
    }
    return gnuradio::make_block_sptr<sda_deframer>([=] {
        return std::make_unique<SdaDeframer>(
            reading, rate, is_manchester,
            [codecs](size_t tried, Span<const float> llrs) { return judge(codecs, tried, llrs); });
    });
}

sda_deframer::sda_deframer(std::function<std::unique_ptr<SdaDeframer>()> maker)
    : soft_frame_block("fsofec_sda_deframer"), maker_(std::move(maker)), deframer_(maker_()) {}

SdaHeard sda_deframer::heard() {
    const gr::thread::scoped_lock lock(d_setlock);
    return deframer_->heard();
}

void sda_deframer::push(Span<const float> in, std::vector<float>& out) {
    deframer_->push(in, out, frames_);
    publish();
}

void sda_deframer::finish(std::vector<float>& out) {
    deframer_->finish(out, frames_);
    publish();
}

void sda_deframer::publish() {
    if (!frames_.empty()) locked_ = frames_.back().info.found;
    tag_frames(frames_);
}

}  // namespace gr::fsofec
