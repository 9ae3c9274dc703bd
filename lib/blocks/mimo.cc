#include <gnuradio/fsofec/blocks/mimo.h>

#include "blocks/tags.h"
#include "channel_matrix.h"

namespace gr::fsofec {
namespace {

const pmt::pmt_t& matrix_key() {
    static const pmt::pmt_t key = pmt::intern("matrix");
    return key;
}

pmt::pmt_t csi_of(const mimo::EqualizedFrame& frame) {
    // Flowgraphs may rely on the entries that every "csi" tag has.
    ChannelEstimate levels;
    levels.amplitude = {static_cast<float>(frame.signal_power)};
    levels.noise_variance = static_cast<float>(frame.signal_power * frame.noise_power / 2);
    return tags::to_pmt(levels, frame.signal_power, frame.noise_power);
}

FrameInfo info_of(const mimo::EqualizedFrame& frame, int64_t position) {
    const double share =
        frame.found ? frame.signal_power / (frame.signal_power + frame.noise_power) : 0;
    return {position, static_cast<float>(std::sqrt(share)), frame.found,
            frame.whole || !frame.found, false};
}

}  // namespace

mimo_modulator::sptr mimo_modulator::make(const mimo::Format& format, double samples_per_symbol,
                                          double roll_off) {
    return gnuradio::make_block_sptr<mimo_modulator>(format, samples_per_symbol, roll_off);
}

mimo_modulator::mimo_modulator(const mimo::Format& format, double samples_per_symbol,
                               double roll_off)
    : multi_stream_block("fsofec_mimo_modulator", 1, format.channels()),
      modulator_(format, samples_per_symbol, roll_off) {}

mimo_channel::sptr mimo_channel::make(const mimo::Matrix& matrix,
                                      const mimo::Impairments& impairments, uint64_t seed) {
    mimo::check_matrix(matrix);
    return gnuradio::make_block_sptr<mimo_channel>(matrix, impairments, seed);
}

mimo_channel::mimo_channel(const mimo::Matrix& matrix, const mimo::Impairments& impairments,
                           uint64_t seed)
    : multi_stream_block("fsofec_mimo_channel", matrix.columns, matrix.rows),
      channel_(matrix, impairments, seed) {}

void mimo_channel::set_matrix(const mimo::Matrix& matrix) {
    const gr::thread::scoped_lock lock(d_setlock);
    channel_.set_matrix(matrix);
}

void mimo_channel::set_snr_db(double snr_db) {
    const gr::thread::scoped_lock lock(d_setlock);
    channel_.set_snr_db(snr_db);
}

mimo_sync::sptr mimo_sync::make(const mimo::Format& format, const mimo::EqualizerSettings& settings,
                                double samples_per_symbol, double roll_off) {
    mimo::check_channels(format.channels(), settings.receive_channels);
    return gnuradio::make_block_sptr<mimo_sync>(format, settings, samples_per_symbol, roll_off);
}

mimo_sync::mimo_sync(const mimo::Format& format, const mimo::EqualizerSettings& settings,
                     double samples_per_symbol, double roll_off)
    : multi_stream_block("fsofec_mimo_sync", settings.receive_channels, settings.receive_channels),
      make_sync_([=] {
          return std::make_unique<mimo::Synchronizer>(format, settings, samples_per_symbol,
                                                      roll_off);
      }),
      sync_(make_sync_()) {}

bool mimo_sync::locked() {
    const gr::thread::scoped_lock lock(d_setlock);
    return sync_->locked();
}

double mimo_sync::best_correlation() {
    const gr::thread::scoped_lock lock(d_setlock);
    return sync_->best_correlation();
}

ClockStatus mimo_sync::clock_status() {
    const gr::thread::scoped_lock lock(d_setlock);
    return sync_->clock_status();
}

double mimo_sync::frequency_offset() {
    const gr::thread::scoped_lock lock(d_setlock);
    return sync_->frequency_offset();
}

void mimo_sync::push(const Inputs& in, Outputs& out) {
    sync_->push(in, appender(out));
}

void mimo_sync::finish(Outputs& out) {
    sync_->finish(appender(out));
}

mimo::Synchronizer::Handler mimo_sync::appender(Outputs& out) {
    return [this, &out](const mimo::EqualizedFrame& frame, int64_t position) {
        const uint64_t offset = nitems_written(0) + out[0].size();
        const auto& matrix = frame.matrix.values;
        add_item_tag(0, offset, tags::frame_key(), tags::to_pmt(info_of(frame, position)));
        add_item_tag(0, offset, tags::csi_key(), csi_of(frame));
        add_item_tag(0, offset, matrix_key(), pmt::init_c64vector(matrix.size(), matrix));
        for (size_t k = 0; k < out.size(); ++k) {
            out[k].insert(out[k].end(), frame.symbols[k].begin(), frame.symbols[k].end());
        }
    };
}

mimo_detector::sptr mimo_detector::make(const mimo::Format& format, size_t receive_channels,
                                        mimo::Detection detection, size_t recorded_frames) {
    mimo::check_channels(format.channels(), receive_channels);
    return gnuradio::make_block_sptr<mimo_detector>(format, receive_channels, detection,
                                                    recorded_frames);
}

mimo_detector::mimo_detector(const mimo::Format& format, size_t receive_channels,
                             mimo::Detection detection, size_t recorded_frames)
    : multi_stream_block("fsofec_mimo_detector", receive_channels, 1),
      demapper_(format, detection),
      recorded_frames_(recorded_frames),
      frame_(receive_channels) {
    // A block that takes the LLRs by the frame needs room for two.
    set_min_output_buffer(0, std::max<long>(min_output_buffer(0), 2 * format.payload_bits()));
}

mimo_detector::Record mimo_detector::record() {
    const gr::thread::scoped_lock lock(d_setlock);
    return record_;
}

void mimo_detector::reset() {
    for (auto& symbols : frame_) symbols.clear();
    record_ = {};
}

void mimo_detector::push(const Inputs& in, Outputs& out) {
    const size_t length = demapper_.format().length();
    for (size_t first = 0; first < in[0].size();) {
        if (frame_[0].empty()) get_tags_in_window(tags_, 0, first, first + 1);
        const size_t count = std::min(in[0].size() - first, length - frame_[0].size());
        for (size_t k = 0; k < in.size(); ++k) {
            frame_[k].insert(frame_[k].end(), &in[k][first], &in[k][first] + count);
        }
        first += count;
        if (frame_[0].size() == length) detect(out[0]);
    }
}

void mimo_detector::detect(std::vector<float>& llrs) {
    const mimo::Format& format = demapper_.format();
    mimo::Matrix matrix(frame_.size(), format.channels());
    bool has_matrix = false;
    bool whole = true;
    for (const gr::tag_t& tag : tags_) {
        if (tag.key == tags::frame_key()) {
            const FrameInfo info = tags::to_frame(tag.value);
            whole = info.found && info.whole;
        }
        if (tag.key != matrix_key()) {
            add_item_tag(0, nitems_written(0) + llrs.size(), tag.key, tag.value);
        } else if (pmt::is_c64vector(tag.value) && pmt::length(tag.value) == matrix.values.size()) {
            matrix.values = pmt::c64vector_elements(tag.value);
            has_matrix = std::all_of(matrix.values.begin(), matrix.values.end(), mimo::is_usable);
        }
    }
    llrs.resize(llrs.size() + format.payload_bits());
    const Span<float> own(&llrs[llrs.size() - format.payload_bits()], format.payload_bits());
    if (has_matrix) {
        demapper_.demap(mimo::views_of(frame_), matrix, 1, own);
        if (whole && record_.frames.size() < recorded_frames_) {
            if (record_.frames.empty()) record_.symbols = demapper_.estimates();
            record_.frames.push_back(demapper_.quality(own));
        }
    } else {
        d_logger->warn("a frame is erased: it has no \"matrix\" tag of {} by {} finite numbers",
                       matrix.rows, matrix.columns);
    }
    for (auto& symbols : frame_) symbols.clear();
}

}  // namespace gr::fsofec
