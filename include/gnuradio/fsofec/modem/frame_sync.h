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

/// Finds preambles in a stream of slots and puts out the frames' bodies, with the right polarity.
///
/// It slides the preamble along the slots and tests the correlation coefficient. Unlike a plain
/// correlation, that depends on neither gain nor offset, so one threshold serves at every depth of
/// fading, and its sign gives the polarity. A search over all places needs a high threshold, since
/// noise has many tries. Once a preamble is found, the next is tested where it is due, against a
/// lower threshold, and must beat its nearest neighbours, which shows up a slip of the clock. A
/// body is put out every period whether its preamble was seen or not, so a fade shifts nothing in
/// the deinterleaver. While preambles are missing it searches for a new timing. On first finding
/// one it also goes back up to two frames, whose own preambles may have faded.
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
