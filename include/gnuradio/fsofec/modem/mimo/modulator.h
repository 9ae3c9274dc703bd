#pragma once

#include <gnuradio/fsofec/modem/mimo/format.h>

#include <memory>

namespace gr::fsofec::mimo {

/// Bits to frames of root-raised-cosine pulses, with a mean power of 1 on each channel. Symbol i
/// is centred on sample i * `samples_per_symbol`.
class Modulator {
public:
    Modulator(const Format& format, double samples_per_symbol, double roll_off = 0.1);
    ~Modulator();

    /// Both append to `samples`. `finish` fills the last frame with 01, and starts a new stream.
    void push(Span<const uint8_t> bits, Streams& samples);
    void finish(Streams& samples);

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace gr::fsofec::mimo
