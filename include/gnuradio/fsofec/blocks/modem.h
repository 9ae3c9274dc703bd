// Each block wraps the class of the same name in ../modem, which documents its parameters.
#pragma once

#include <gnuradio/fsofec/blocks/finite_block.h>
#include <gnuradio/fsofec/modem/clock_recovery.h>
#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/frame_sync.h>
#include <gnuradio/fsofec/modem/interleaver.h>

#include <atomic>
#include <optional>

namespace gr::fsofec {

class interleaver : public frame_block<uint8_t, uint8_t> {
public:
    using sptr = std::shared_ptr<interleaver>;
    static sptr make(size_t length, size_t depth, bool shuffle = true);
    explicit interleaver(BlockInterleaver order);

private:
    void process(Span<const uint8_t> in, Span<uint8_t> out) override;

    BlockInterleaver order_;
};

class deinterleaver : public frame_block<float, float> {
public:
    using sptr = std::shared_ptr<deinterleaver>;
    static sptr make(size_t length, size_t depth, bool shuffle = true);
    explicit deinterleaver(BlockInterleaver order);

private:
    void process(Span<const float> in, Span<float> out) override;

    BlockInterleaver order_;
};

class framer : public stream_block<uint8_t, uint8_t> {
public:
    using sptr = std::shared_ptr<framer>;
    static sptr make(const FrameFormat& format);
    explicit framer(const FrameFormat& format);

private:
    void push(Span<const uint8_t> in, std::vector<uint8_t>& out) override;
    void finish(std::vector<uint8_t>& out) override;

    Framer framer_;
};

class modulator : public stream_block<uint8_t, float> {
public:
    using sptr = std::shared_ptr<modulator>;
    static sptr make(Keying keying, double samples_per_bit, double subcarrier = 0);
    modulator(Keying keying, double samples_per_bit, double subcarrier);

private:
    void push(Span<const uint8_t> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;

    Modulator modulator_;
};

class clock_recovery : public stream_block<float, float> {
public:
    using sptr = std::shared_ptr<clock_recovery>;
    static sptr make(double samples_per_symbol, size_t window = ClockRecovery::kDefaultWindow,
                     bool agile = false, size_t parts = 1);
    clock_recovery(double samples_per_symbol, size_t window, bool agile = false, size_t parts = 1);

    ClockStatus status();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;

    double samples_per_symbol_;
    size_t window_;
    bool agile_;
    size_t parts_;
    std::optional<ClockRecovery> clock_;
};

/// The first slot of each body has a "frame" tag: a dict of FrameInfo's fields.
class frame_sync : public stream_block<float, float> {
public:
    using sptr = std::shared_ptr<frame_sync>;
    static sptr make(const FrameFormat& format, Keying keying, double threshold = 0);
    frame_sync(const FrameFormat& format, Keying keying, double threshold);

    double threshold() const { return threshold_; }
    double best_correlation();
    /// The latest frame's preamble was found.
    bool locked() const { return locked_; }

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;
    void tag_frames();

    FrameFormat format_;
    Keying keying_;
    std::optional<FrameSync> sync_;
    double threshold_;
    std::vector<FrameInfo> frames_;
    std::atomic<bool> locked_ = false;
};

/// The first LLR of each frame has a "csi" tag: a dict of ChannelEstimate's fields.
class demodulator : public frame_block<float, float> {
public:
    using sptr = std::shared_ptr<demodulator>;
    static sptr make(const FrameFormat& format, Keying keying, Csi csi = Csi::tracking,
                     bool equalized = false);
    demodulator(const FrameFormat& format, Keying keying, Csi csi, bool equalized = false);

private:
    void process(Span<const float> in, Span<float> out) override;

    SoftDemodulator demodulator_;
};

}  // namespace gr::fsofec
