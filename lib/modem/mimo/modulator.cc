#include <gnuradio/fsofec/modem/mimo/modulator.h>

#include <algorithm>
#include <cmath>

#include "modem/mimo/pulse.h"

namespace gr::fsofec::mimo {

class Modulator::Impl {
public:
    Impl(const Format& format, double samples_per_symbol, double roll_off)
        : format_(format),
          samples_per_symbol_(samples_per_symbol),
          filter_(root_raised_cosine(roll_off, 1)),
          indices_(first_indices(static_cast<size_t>(format.length() * samples_per_symbol) + 2)),
          window_(format.channels(), kOverlap + format.length()),
          shaped_(1, indices_.size()) {}

    void push(Span<const uint8_t> bits, Streams& samples) {
        samples.resize(format_.channels());
        for (const uint8_t bit : bits) {
            bits_.push_back(bit);
            if (bits_.size() == format_.payload_bits()) send_frame(samples);
        }
    }

    void finish(Streams& samples) {
        samples.resize(format_.channels());
        if (!bits_.empty()) {
            for (size_t i = 0; bits_.size() < format_.payload_bits(); ++i) bits_.push_back(i % 2);
            send_frame(samples);
        }
        frame_.assign(format_.channels(), std::vector<Complex>(format_.length()));
        shape(std::llround(symbols_ * samples_per_symbol_), samples);
        symbols_ = samples_ = 0;
    }

private:
    static constexpr size_t kOverlap = 2 * kPulseReach;

    void send_frame(Streams& samples) {
        format_.place(bits_, frame_);
        bits_.clear();
        const double settled = symbols_ + format_.length() - kPulseReach;
        shape(static_cast<int64_t>(settled * samples_per_symbol_), samples);
        symbols_ += static_cast<int64_t>(format_.length());
    }

    /// Put `frame_` after the symbols so far, and make the samples before `end`.
    void shape(int64_t end, Streams& samples) {
        const auto count = static_cast<size_t>(end - samples_);
        const double start = samples_ / samples_per_symbol_ - symbols_ + kOverlap;
        for (size_t c = 0; c < format_.channels(); ++c) {
            const Row row = window_[c];
            for (size_t i = 0; i < kOverlap; ++i) row.set(i, row[format_.length() + i]);
            row.from(kOverlap).read(frame_[c]);
            interpolate(filter_, row, start, 1 / samples_per_symbol_, {indices_.data(), count},
                        shaped_[0]);
            samples[c].resize(samples[c].size() + count);
            shaped_[0].write({samples[c].data() + samples[c].size() - count, count});
        }
        samples_ = end;
    }

    Format format_;
    double samples_per_symbol_;
    Polyphase filter_;
    std::vector<uint32_t> indices_;
    Rows window_;
    Rows shaped_;
    std::vector<uint8_t> bits_;
    Streams frame_;
    int64_t symbols_ = 0;
    int64_t samples_ = 0;
};

Modulator::Modulator(const Format& format, double samples_per_symbol, double roll_off) {
    check_pulse(roll_off, samples_per_symbol);
    impl_ = std::make_unique<Impl>(format, samples_per_symbol, roll_off);
}

Modulator::~Modulator() = default;

void Modulator::push(Span<const uint8_t> bits, Streams& samples) {
    impl_->push(bits, samples);
}

void Modulator::finish(Streams& samples) {
    impl_->finish(samples);
}

}  // namespace gr::fsofec::mimo
