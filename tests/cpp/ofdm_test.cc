#include <gnuradio/fsofec/fec/polar.h>
#include <gnuradio/fsofec/modem/ofdm.h>

#include "support.h"

namespace gr::fsofec::test {
namespace {

constexpr size_t kSize = 64;

class PlainDft : public RealFft {
public:
    PlainDft() {
        for (size_t i = 0; i < kSize; ++i) {
            turns_.emplace_back(std::polar(1.0, 2 * M_PI * static_cast<double>(i) / kSize));
        }
    }

    Span<float> samples() override { return samples_; }
    Span<Qam::Point> bins() override { return bins_; }

    void forward() override {
        for (size_t k = 0; k < bins_.size(); ++k) {
            bins_[k] = 0;
            for (size_t i = 0; i < kSize; ++i) {
                bins_[k] += samples_[i] * std::conj(turns_[i * k % kSize]);
            }
        }
    }

    void inverse() override {
        for (size_t i = 0; i < kSize; ++i) {
            samples_[i] = 0;
            for (size_t k = 1; k < kSize / 2; ++k) {
                samples_[i] += 2 * (bins_[k] * turns_[i * k % kSize]).real();
            }
        }
    }

private:
    std::vector<Qam::Point> turns_;
    Floats samples_ = Floats(kSize);
    std::vector<Qam::Point> bins_ = std::vector<Qam::Point>(kSize / 2 + 1);
};

const OfdmFormat& format() {
    static const OfdmFormat small({100, 16, kSize, 2, 20, 8, 8, 20});
    return small;
}

template <class T, class Push>
void in_chunks(const std::vector<T>& items, size_t chunk, const Push& push) {
    for (size_t done = 0; done < items.size(); done += chunk) {
        push(Span<const T>(&items[done], std::min(chunk, items.size() - done)));
    }
}

Floats modulate(const Bits& bits, double samples_per_slot, size_t chunk) {
    OfdmModulator modulator(format(), samples_per_slot, std::make_unique<PlainDft>());
    Floats samples;
    in_chunks(bits, chunk, [&](auto part) { modulator.push(part, samples); });
    modulator.finish(samples);
    return samples;
}

Floats demodulate(const Floats& samples, double samples_per_slot, size_t chunk) {
    OfdmDemodulator demodulator(format(), samples_per_slot, CarrierSnr::own, LlrRule::exact,
                                std::make_unique<PlainDft>());
    Floats llrs;
    std::vector<OfdmFrame> frames;
    in_chunks(samples, chunk, [&](auto part) { demodulator.push(part, llrs, frames); });
    demodulator.finish(llrs, frames);
    EXPECT_EQ(llrs.size(), frames.size() * format().payload());
    return llrs;
}

Bits signs(const Floats& llrs) {
    Bits bits;
    for (const float llr : llrs) bits.push_back(llr > 0 ? 1 : 0);
    return bits;
}

TEST(Ofdm, BitsComeBackAtAnyRate) {
    Random random(1);
    const Bits bits = random_bits(random, 3 * format().payload());
    for (const double rate : {0.8, 1.0, 25.0 / 12, 17.3}) {
        const Floats samples = modulate(bits, rate * 1.0003, bits.size());
        EXPECT_EQ(samples, modulate(bits, rate * 1.0003, 7));
        EXPECT_EQ(signs(demodulate(samples, rate, samples.size())), bits) << rate;
    }
}

TEST(Ofdm, ChunksDoNotMatterEvenWithGapsAndCuts) {
    Random random(2);
    const Floats whole = modulate(random_bits(random, 12 * format().payload()), 1.5, 1000);
    for (int trial = 0; trial < 12; ++trial) {
        const auto place = [&] { return static_cast<ptrdiff_t>(random.below(whole.size() / 4)); };
        Floats samples(whole.begin() + place(), whole.end() - place());
        std::fill_n(samples.begin() + place(), place(), trial % 2 == 0 ? 0 : NAN);
        const auto cut = samples.begin() + place();
        samples.erase(cut, cut + place() / 4);
        for (float& sample : samples) sample += static_cast<float>(0.02 * normal(random));
        const Floats llrs = demodulate(samples, 1.5, samples.size());
        EXPECT_GE(llrs.size(), 2 * format().payload());
        EXPECT_TRUE(
            std::all_of(llrs.begin(), llrs.end(), [](float x) { return std::isfinite(x); }));
        EXPECT_EQ(llrs, demodulate(samples, 1.5, 1 + random.below(300)));
    }
}

TEST(InterFrame, AStreamInPiecesGivesWhatOneBatchDoes) {
    std::vector<uint32_t> positions;
    for (uint32_t i = 0; i < 64; ++i) {
        if (__builtin_popcount(i) >= 3) positions.push_back(i);
    }
    const PolarCode code(64, positions, Crc(0x107), false, true, {7, 11, 13}, {36, 40, 48});
    Random random(3);
    const Floats llrs =
        noisy_llrs(random, encode(PolarEncoder(code), random_bits(random, 300 * code.k())), 4);
    PolarDecoder decoder(code, 2);
    Bits batch(300 * code.k());
    std::vector<Verdict> batch_verdicts(300);
    decoder.decode(llrs, batch, batch_verdicts);
    EXPECT_GT(decoder.counts().rescued, 0);
    EXPECT_GT(decoder.counts().m3, decoder.counts().rescued);

    Bits words;
    std::vector<Verdict> verdicts;
    in_chunks(llrs, code.n(), [&](auto part) { decoder.push(part, words, verdicts); });
    decoder.finish(words, verdicts);
    EXPECT_EQ(words, batch);
    EXPECT_EQ(verdicts, batch_verdicts);
}

}  // namespace
}  // namespace gr::fsofec::test
