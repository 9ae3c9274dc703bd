// Each block wraps the class of the same name in ../modem/sda.h.
#pragma once

#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/modem/sda.h>

#include <atomic>

namespace gr::fsofec {

using sda_framer = wrapped_block<SdaFramer, uint8_t, uint8_t>;

class sda_deframer : public soft_frame_block {
public:
    using sptr = std::shared_ptr<sda_deframer>;
    /// For each PL_RATE. They judge the frames whose rate nothing else tells.
    using Codecs = std::array<std::pair<std::shared_ptr<Encoder>, std::shared_ptr<Decoder>>,
                              kSdaBodies.size()>;

    static sptr make(const SdaReading& reading, size_t rate, bool is_manchester,
                     const Codecs& codecs);
    explicit sda_deframer(std::function<std::unique_ptr<SdaDeframer>()> maker);

    /// The latest frame was found.
    bool locked() const { return locked_; }
    SdaHeard heard();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override { deframer_ = maker_(); }
    void publish();

    std::function<std::unique_ptr<SdaDeframer>()> maker_;
    std::unique_ptr<SdaDeframer> deframer_;
    std::vector<SoftFrame> frames_;
    std::atomic<bool> locked_ = false;
};

}  // namespace gr::fsofec
