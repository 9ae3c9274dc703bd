#pragma once

#include <gnuradio/fsofec/streams.h>

#include <cstdint>
#include <memory>

namespace gr::fsofec::mimo {

enum class Detection : uint8_t {
    mmse,      ///< A linear filter for each channel.
    sic,       ///< The best channel left is decided and cancelled, in turn.
    soft_sic,  ///< Its mean is cancelled instead, and its variance counts as noise.
};

/// Separates QPSK channels of power 1 in y = H s + n.
class Detector {
public:
    explicit Detector(Detection detection);
    ~Detector();

    /// Works out the order and the filters. H may be singular.
    void set_channel(const Matrix& matrix, double noise_variance);
    /// The transmit channels, from the first detected to the last.
    const std::vector<uint32_t>& order() const;
    /// For each transmit channel, if every earlier decision is right.
    const std::vector<double>& sinr() const;

    /// Unbiased estimates of the symbols, and the LLRs of their two bits as real and imaginary
    /// parts. Both have a stream of the input's length for each transmit channel.
    void detect(const StreamViews& received, const StreamSpans& estimates, const StreamSpans& llrs);

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace gr::fsofec::mimo
