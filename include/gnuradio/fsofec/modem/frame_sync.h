#pragma once

#include <gnuradio/fsofec/modem/framing.h>
#include <gnuradio/fsofec/modem/keying.h>

#include <memory>

namespace gr::fsofec {

struct FrameInfo {
    /// Where the body starts in the input, in slots. Negative if the stream starts inside it.
    int64_t position;
    /// The preamble's correlation coefficient, with the polarity taken out.
    float correlation;
    /// The preamble was seen, rather than timing carried over from another frame.
    bool found;
    /// The body lies inside the stream. What does not is filled with a level that says nothing.
    bool whole;
    bool inverted;
    /// Which of a link's codes the frame says that it carries, from 0.
    int32_t mode = 0;
};

/// Finds preambles in a stream of slots and puts out the frames' bodies, right way up.
///
/// It tests the correlation coefficient, which depends on neither gain nor offset. Once it has
/// found a preamble it puts out a body every period, so a fade shifts nothing. While preambles
/// are missing it searches for a new timing, and it looks back for frames whose own were lost.
class FrameSync {
public:
    /// `threshold` is the coefficient that counts as a preamble at an unexpected place. With 0, it
    /// is set so that noise reaches it about once in 10^10 slots.
    FrameSync(const FrameFormat& format, Keying keying, double threshold = 0);
    ~FrameSync();

    /// Both append whole bodies to `bodies`, and an entry for each to `frames`.
    void push(Span<const float> slots, std::vector<float>& bodies, std::vector<FrameInfo>& frames);
    void finish(std::vector<float>& bodies, std::vector<FrameInfo>& frames);

    double threshold() const;
    /// The largest coefficient seen so far.
    double best_correlation() const;

private:
    class Stream;
    std::unique_ptr<Stream> stream_;
};

}  // namespace gr::fsofec
