// A SoapySDR radio that keeps time and has the faults that its arguments ask for:
//   file=PATH  complex floats to play in a loop, or where to save what went on the air
//   queue=S    seconds that it holds before sending them; they are lost when it is stopped
//   lowest=HZ  a lower frequency is ignored      gain=DB  the gain, whatever is asked
//   fail=1     it does not start                 hang=1   it never returns from starting
//   die=S      its stream fails after so long    skip=N   samples lost once, in an overflow

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <thread>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;
using Sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr size_t kOverflowAt = 100000;

class Radio : public SoapySDR::Device {
public:
    explicit Radio(Kwargs arguments) : arguments_(std::move(arguments)) {}

    size_t getNumChannels(int) const override { return 1; }
    bool hasHardwareTime(const std::string&) const override { return true; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e4, 1e7}}; }
    double getSampleRate(int, size_t) const override { return rate_; }
    void setSampleRate(int, size_t, double rate) override { rate_ = number("rate", rate); }
    double getFrequency(int, size_t) const override { return frequency_; }
    void setFrequency(int, size_t, double frequency, const Kwargs&) override {
        if (frequency >= number("lowest", 0)) frequency_ = frequency;
    }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 47}; }
    double getGain(int, size_t) const override { return gain_; }
    void setGain(int, size_t, double gain) override { gain_ = number("gain", gain); }
    size_t getStreamMTU(Stream*) const override { return 16384; }
    int activateStream(Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(Stream*, int, long long) override { return 0; }

    Stream* setupStream(int direction, const std::string&, const std::vector<size_t>&,
                        const Kwargs&) override {
        std::cout << "The driver says hello." << std::endl;
        if (number("fail", 0) > 0) throw std::runtime_error("no buffer could be made");
        if (number("hang", 0) > 0) std::this_thread::sleep_for(std::chrono::minutes(5));
        transmits_ = direction == SOAPY_SDR_TX;
        std::ifstream file(arguments_["file"], std::ios::binary);
        for (Sample sample; !transmits_ && file.read(bytes(&sample), sizeof sample);)
            samples_.push_back(sample);
        return reinterpret_cast<Stream*>(this);
    }

    void closeStream(Stream*) override {
        if (!transmits_) return;
        const double queued =
            std::max(0.0, std::chrono::duration<double>(due_ - Clock::now()).count());
        const size_t sent = position_ - std::min(position_, static_cast<size_t>(queued * rate_));
        std::ofstream(arguments_["file"], std::ios::binary)
            .write(bytes(samples_.data()), static_cast<std::streamsize>(sent * sizeof(Sample)));
    }

    int writeStream(Stream*, const void* const* buffers, size_t count, int&, long long,
                    long) override {
        if (has_died()) return SOAPY_SDR_STREAM_ERROR;
        const auto* first = static_cast<const Sample*>(buffers[0]);
        samples_.insert(samples_.end(), first, first + count);
        return pass(count, number("queue", 0.05));
    }

    int readStream(Stream*, void* const* buffers, size_t count, int& flags, long long& time_ns,
                   long) override {
        if (has_died()) return SOAPY_SDR_STREAM_ERROR;
        if (position_ >= kOverflowAt && number("skip", 0) > 0) {
            position_ += static_cast<size_t>(number("skip", 0));
            arguments_.erase("skip");
            return SOAPY_SDR_OVERFLOW;
        }
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround(static_cast<double>(position_) * 1e9 / rate_);
        for (size_t i = 0; i < count; ++i)
            static_cast<Sample*>(buffers[0])[i] = samples_[(position_ + i) % samples_.size()];
        return pass(count, 0);
    }

private:
    static char* bytes(Sample* samples) { return reinterpret_cast<char*>(samples); }

    static Clock::duration seconds(double count) {
        return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(count));
    }

    double number(const std::string& key, double otherwise) const {
        return arguments_.count(key) > 0 ? std::stod(arguments_.at(key)) : otherwise;
    }

    bool has_died() const {
        const bool dead = static_cast<double>(position_) > number("die", 1e9) * rate_;
        if (dead) std::this_thread::sleep_for(seconds(0.1));
        return dead;
    }

    int pass(size_t count, double queue) {
        position_ += count;
        due_ = std::max(due_, Clock::now()) + seconds(static_cast<double>(count) / rate_);
        std::this_thread::sleep_until(due_ - seconds(queue));
        return static_cast<int>(count);
    }

    Kwargs arguments_;
    double rate_ = 1e6;
    double frequency_ = 2.4e9;
    double gain_ = 0;
    bool transmits_ = false;
    std::vector<Sample> samples_;
    size_t position_ = 0;
    Clock::time_point due_;
};

SoapySDR::KwargsList find(const Kwargs& arguments) {
    return {arguments};
}

SoapySDR::Device* make(const Kwargs& arguments) {
    return new Radio(arguments);
}

const SoapySDR::Registry registry("mock", &find, &make, SOAPY_SDR_ABI_VERSION);

}  // namespace
