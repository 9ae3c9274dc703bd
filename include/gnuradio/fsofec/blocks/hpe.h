// Each block wraps the class of the same name in ../modem/hpe.h.
#pragma once

#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/modem/hpe.h>

#include <atomic>

namespace gr::fsofec {

using hpe_framer = wrapped_block<HpeFramer, uint8_t, uint8_t>;
using ppm_mapper = wrapped_block<PpmMapper, uint8_t, uint8_t>;

/// Each codeword has a "frame" and a "csi" tag.
class hpe_demodulator : public stream_block<float, float> {
public:
    using sptr = std::shared_ptr<hpe_demodulator>;
    static sptr make(const HpeFormat& format, double samples_per_slot, bool time_tags);
    hpe_demodulator(const HpeFormat& format, double samples_per_slot, bool time_tags);

    /// The latest codeword's frames had light.
    bool locked() const { return locked_; }
    HpeStatus status();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;
    void publish();

    HpeFormat format_;
    double samples_per_slot_;
    bool time_tags_;
    std::unique_ptr<HpeDemodulator> demodulator_;
    std::vector<HpeCodeword> words_;
    std::atomic<bool> locked_ = false;
};

}  // namespace gr::fsofec
