// The frames of the resilient link, between its interleaver and the pilot framer.
#pragma once

#include <gnuradio/fsofec/modem/convolutional_interleaver.h>
#include <gnuradio/fsofec/modem/soft_frames.h>

namespace gr::fsofec {

/// The bits before each frame's payload. They say where in its stream the frame is.
constexpr size_t kResilientHeader = 448;
constexpr size_t kResilientModes = 16;

/// Codewords to frames: interleaves them over `depth` frames, scrambles, and adds the headers.
class ResilientPacker {
public:
    ResilientPacker(size_t length, size_t depth, size_t mode);

    /// Both append to `frames`. After `finish` a new stream starts.
    void push(Span<const uint8_t> bits, std::vector<uint8_t>& frames);
    void finish(std::vector<uint8_t>& frames);

private:
    void pack(std::vector<uint8_t>& frames);

    ConvolutionalInterleaver interleaver_;
    size_t mode_;
    std::vector<uint8_t> interleaved_;
    uint32_t counter_ = 0;
    uint32_t tail_ = 0;
};

/// What the frames of all streams have shown, also those that start no codeword.
struct StreamRecord {
    static constexpr size_t kLongestTrace = size_t{1} << 21U;

    /// Sums of each frame's means.
    double frames = 0;
    double amplitude = 0;
    double square_amplitude = 0;
    double noise_variance = 0;
    /// The latest stream's.
    size_t depth = 0;
    /// The first frames' amplitudes, one after another, and where the first of them is.
    std::vector<float> trace;
    int64_t trace_position = 0;
    size_t steps_per_frame = 0;
};

/// Frames to codewords. The mode, the depth and the place in the stream come from the headers;
/// frames whose header has faded are placed by their neighbours, and missed ones are erasures.
/// A codeword has the position of the frame in which it starts, and amplitudes from its whole span.
class ResilientUnpacker {
public:
    /// `period` is the slots from one frame to the next. Headers of higher `modes` are ignored.
    ResilientUnpacker(size_t length, size_t period, size_t modes, bool keeps_trace = true);
    ~ResilientUnpacker();

    /// Takes one frame's LLRs, header first. Both append.
    void push(Span<const float> frame, const FrameInfo& info, const ChannelEstimate& channel,
              std::vector<float>& llrs, std::vector<SoftFrame>& codewords);
    void finish(std::vector<float>& llrs, std::vector<SoftFrame>& codewords);

    StreamRecord record() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
