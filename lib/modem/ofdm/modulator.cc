#include <gnuradio/fsofec/modem/ofdm.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "modem/common/interpolator.h"

namespace gr::fsofec {

class OfdmModulator::Stream {
public:
    Stream(const OfdmFormat& format, double samples_per_slot, std::unique_ptr<RealFft> fft)
        : format_(format),
          samples_per_slot_(samples_per_slot),
          fft_(std::move(fft)),
          interpolator_(1 / samples_per_slot, format.bandwidth()),
          points_(format.settings().data_symbols * format.settings().carriers) {
        start();
    }

    void push(Span<const uint8_t> bits, std::vector<float>& samples) {
        const size_t payload = format_.payload();
        for (size_t done = 0; done < bits.size();) {
            const size_t count = std::min(bits.size() - done, payload - bits_.size());
            bits_.insert(bits_.end(), &bits[done], bits.data() + done + count);
            done += count;
            if (bits_.size() < payload) break;
            add_frame();
            write_until(resamples() ? slots_.end() - interpolator_.reach() : slots_.end(), samples);
        }
    }

    void finish(std::vector<float>& samples) {
        if (!bits_.empty()) {
            for (size_t i = 0; bits_.size() < format_.payload(); ++i) bits_.push_back(i % 2);
            add_frame();
        }
        const int64_t end = slots_.end();
        slots_.append(interpolator_.reach(), 0);
        write_until(end, samples);
        start();
    }

private:
    bool resamples() const { return samples_per_slot_ != 1; }

    void start() {
        slots_ = History<float>(-2 * interpolator_.reach());
        slots_.append(2 * interpolator_.reach(), 0);
        written_ = 0;
    }

    void add_frame() {
        const auto& scrambler = format_.scrambler();
        bits_.resize(scrambler.size());
        std::transform(bits_.begin(), bits_.end(), scrambler.begin(), bits_.begin(),
                       std::bit_xor<>());
        format_.qam().map(bits_, points_);
        bits_.clear();
        frame_.clear();
        format_.synthesize(format_.training(), *fft_, frame_);
        format_.synthesize(points_, *fft_, frame_);
        slots_.append(frame_);
    }

    void write_until(int64_t slot, std::vector<float>& samples) {
        const int64_t end = std::llround(static_cast<double>(slot) * samples_per_slot_);
        if (end <= written_) return;
        const auto count = static_cast<size_t>(end - written_);
        samples.resize(samples.size() + count);
        const Span<float> added(&samples[samples.size() - count], count);
        if (resamples()) {
            interpolator_.read(slots_, 0, static_cast<double>(written_) / samples_per_slot_,
                               1 / samples_per_slot_, added);
        } else {
            std::copy_n(slots_.at(written_), count, added.begin());
        }
        const auto bias = static_cast<float>(format_.settings().bias);
        for (float& sample : added) sample = std::clamp(sample + bias, 0.0F, 1.0F);
        written_ = end;
        slots_.release_before(slot - 2 * interpolator_.reach());
    }

    OfdmFormat format_;
    double samples_per_slot_;
    std::unique_ptr<RealFft> fft_;
    Interpolator interpolator_;
    std::vector<uint8_t> bits_;
    std::vector<Qam::Point> points_;
    std::vector<float> frame_;
    History<float> slots_;
    int64_t written_ = 0;
};

OfdmModulator::OfdmModulator(const OfdmFormat& format, double samples_per_slot,
                             std::unique_ptr<RealFft> fft) {
    format.check_rate(samples_per_slot);
    stream_ = std::make_unique<Stream>(format, samples_per_slot, std::move(fft));
}

OfdmModulator::~OfdmModulator() = default;

void OfdmModulator::push(Span<const uint8_t> bits, std::vector<float>& samples) {
    stream_->push(bits, samples);
}

void OfdmModulator::finish(std::vector<float>& samples) {
    stream_->finish(samples);
}

}  // namespace gr::fsofec
