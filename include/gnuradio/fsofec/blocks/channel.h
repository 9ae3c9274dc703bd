#pragma once

#include <gnuradio/fsofec/channel/fading_channel.h>
#include <gnuradio/sync_block.h>

namespace gr::fsofec {

/// FadingChannel as a block. The optional second output is the gain h.
class fading_channel : public gr::sync_block {
public:
    using sptr = std::shared_ptr<fading_channel>;
    static sptr make(double sample_rate, double samples_per_slot, double snr_db,
                     const Turbulence& turbulence = {}, double coherence_time = 1e-3,
                     uint64_t seed = 0);
    explicit fading_channel(std::shared_ptr<FadingChannel> channel);

    void set_snr_db(double snr_db) { channel_->set_snr_db(snr_db); }
    void set_turbulence(const Turbulence& turbulence) { channel_->set_turbulence(turbulence); }
    void set_coherence_time(double seconds) { channel_->set_coherence_time(seconds); }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

private:
    std::shared_ptr<FadingChannel> channel_;
};

}  // namespace gr::fsofec
