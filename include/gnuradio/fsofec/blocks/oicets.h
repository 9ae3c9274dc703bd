// Each block wraps the class of the same name in ../modem/oicets.h.
#pragma once

#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/modem/oicets.h>

#include <atomic>

namespace gr::fsofec {

using oicets_framer = wrapped_block<OicetsFramer, uint8_t, uint8_t>;
using ppm_slicer = wrapped_block<PpmSlicer, float, float>;
using repeater = wrapped_block<Repeater, float, float>;

class oicets_deframer : public soft_frame_block {
public:
    using sptr = std::shared_ptr<oicets_deframer>;
    using Payloads = std::array<size_t, kOicetsModes>;
    static sptr make(const Payloads& payloads, double error_rate);
    oicets_deframer(const Payloads& payloads, double error_rate);

    /// The latest frame's header was found.
    bool locked() const { return locked_; }
    double best_correlation();
    PilotCounts pilot_counts();

private:
    void push(Span<const float> in, std::vector<float>& out) override;
    void finish(std::vector<float>& out) override;
    void reset() override;
    void publish();

    Payloads payloads_;
    double error_rate_;
    std::unique_ptr<OicetsDeframer> deframer_;
    std::vector<SoftFrame> frames_;
    std::atomic<bool> locked_ = false;
};

}  // namespace gr::fsofec
