#pragma once

#include <gnuradio/fsofec/modem/mimo/detector.h>
#include <gnuradio/fsofec/modem/mimo/format.h>

namespace gr::fsofec::mimo {

/// How one frame was detected. Vectors have an entry for each transmit channel.
struct FrameQuality {
    std::vector<uint32_t> order;
    std::vector<double> sinr;
    /// The RMS distance from the nearest point of the constellation.
    std::vector<double> evm;
    /// The signs of the payload's LLRs, eight to a byte, the first one highest.
    std::vector<uint8_t> decisions;
};

/// A Detector on whole frames: equalized symbols in, the payload's LLRs out.
class Demapper {
public:
    Demapper(Format format, Detection detection);

    const Format& format() const { return format_; }
    void demap(const StreamViews& symbols, const Matrix& matrix, double noise_variance,
               Span<float> llrs);

    /// Both are of the latest frame.
    const Streams& estimates() const { return estimates_; }
    FrameQuality quality(Span<const float> llrs) const;

private:
    Format format_;
    Detector detector_;
    Streams estimates_;
    Streams llrs_;
};

}  // namespace gr::fsofec::mimo
