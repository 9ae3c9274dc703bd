// Blocks for mode-division multiplexing. They have a complex stream for each channel.
#pragma once

#include <gnuradio/fsofec/blocks/multi_stream_block.h>
#include <gnuradio/fsofec/channel/mimo_channel.h>
#include <gnuradio/fsofec/modem/mimo/demapper.h>
#include <gnuradio/fsofec/modem/mimo/modulator.h>
#include <gnuradio/fsofec/modem/mimo/synchronizer.h>

#include <optional>

namespace gr::fsofec {

class mimo_modulator : public multi_stream_block<uint8_t, gr_complex> {
public:
    using sptr = std::shared_ptr<mimo_modulator>;
    static sptr make(const mimo::Format& format, double samples_per_symbol, double roll_off = 0.1);
    mimo_modulator(const mimo::Format& format, double samples_per_symbol, double roll_off);

private:
    void push(const Inputs& in, Outputs& out) override { modulator_.push(in[0], out); }
    void finish(Outputs& out) override { modulator_.finish(out); }

    mimo::Modulator modulator_;
};

class mimo_channel : public multi_stream_block<gr_complex, gr_complex> {
public:
    using sptr = std::shared_ptr<mimo_channel>;
    static sptr make(const mimo::Matrix& matrix, const mimo::Impairments& impairments,
                     uint64_t seed = 0);
    mimo_channel(const mimo::Matrix& matrix, const mimo::Impairments& impairments, uint64_t seed);

    void set_matrix(const mimo::Matrix& matrix);
    void set_snr_db(double snr_db);

private:
    void push(const Inputs& in, Outputs& out) override { channel_.push(in, out); }

    mimo::Channel channel_;
};

/// Samples in, equalized frames out. On output 0, each starts with a "frame" and a "csi" tag, and
/// a "matrix" tag with H row by row, for noise of variance 1.
class mimo_sync : public multi_stream_block<gr_complex, gr_complex> {
public:
    using sptr = std::shared_ptr<mimo_sync>;
    static sptr make(const mimo::Format& format, const mimo::EqualizerSettings& settings,
                     double samples_per_symbol, double roll_off = 0.1);
    mimo_sync(const mimo::Format& format, const mimo::EqualizerSettings& settings,
              double samples_per_symbol, double roll_off);

    bool locked();
    double best_correlation();
    ClockStatus clock_status();
    double frequency_offset();

private:
    void push(const Inputs& in, Outputs& out) override;
    void finish(Outputs& out) override;
    void reset() override { sync_ = make_sync_(); }
    mimo::Synchronizer::Handler appender(Outputs& out);

    std::function<std::unique_ptr<mimo::Synchronizer>()> make_sync_;
    std::unique_ptr<mimo::Synchronizer> sync_;
};

/// Frames from mimo_sync in, with their tags; the payload's LLRs out.
class mimo_detector : public multi_stream_block<gr_complex, float> {
public:
    /// What is kept of the first whole frames, for a report.
    struct Record {
        std::vector<mimo::FrameQuality> frames;
        /// The estimates of the first of them.
        mimo::Streams symbols;
    };

    using sptr = std::shared_ptr<mimo_detector>;
    static sptr make(const mimo::Format& format, size_t receive_channels, mimo::Detection detection,
                     size_t recorded_frames = 0);
    mimo_detector(const mimo::Format& format, size_t receive_channels, mimo::Detection detection,
                  size_t recorded_frames);

    Record record();

private:
    void push(const Inputs& in, Outputs& out) override;
    void reset() override;
    void detect(std::vector<float>& llrs);

    mimo::Demapper demapper_;
    size_t recorded_frames_;
    mimo::Streams frame_;
    std::vector<gr::tag_t> tags_;
    Record record_;
};

}  // namespace gr::fsofec
