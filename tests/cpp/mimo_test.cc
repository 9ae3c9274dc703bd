#include <gnuradio/fsofec/channel/mimo_channel.h>
#include <gnuradio/fsofec/modem/mimo/demapper.h>
#include <gnuradio/fsofec/modem/mimo/modulator.h>
#include <gnuradio/fsofec/modem/mimo/synchronizer.h>
#include <gnuradio/fsofec/random.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace gr::fsofec::mimo {
namespace {

constexpr size_t kSent = 4;
constexpr size_t kReceived = 5;
constexpr size_t kFrames = 5;
constexpr double kSamplesPerSymbol = 1.45;

Format short_frames() {
    return Format(kSent, 2000, 400, 9, 50);
}

std::vector<uint8_t> payload() {
    Random random(1);
    std::vector<uint8_t> bits(kFrames * short_frames().payload_bits());
    for (uint8_t& bit : bits) bit = random.below(2);
    return bits;
}

/// Columns of a Fourier matrix, which mix everything and are orthogonal.
Matrix mixing() {
    Matrix matrix(kReceived, kSent);
    for (size_t k = 0; k < kReceived; ++k) {
        for (size_t c = 0; c < kSent; ++c) {
            matrix(k, c) = std::polar(1 / std::sqrt(kReceived), 2 * M_PI * k * c / kReceived);
        }
    }
    return matrix;
}

template <class Take>
void in_chunks(const Streams& streams, size_t chunk, Take take) {
    for (size_t first = 0; first < streams[0].size(); first += chunk) {
        StreamViews views;
        for (const auto& stream : streams) {
            views.emplace_back(&stream[first], std::min(chunk, stream.size() - first));
        }
        take(views);
    }
}

/// The LLRs of the whole link, with every stage fed in chunks.
std::vector<float> through_link(Detection detection, size_t chunk) {
    const auto bits = payload();
    Modulator modulator(short_frames(), kSamplesPerSymbol * (1 + 1e-4));
    Streams sent;
    for (size_t first = 0; first < bits.size(); first += chunk) {
        modulator.push({&bits[first], std::min(chunk, bits.size() - first)}, sent);
    }
    modulator.finish(sent);

    Channel channel(mixing(), {kSamplesPerSymbol, 20, 0.01, -0.02, 1e-5});
    Streams received;
    in_chunks(sent, chunk, [&](const StreamViews& views) { channel.push(views, received); });

    Synchronizer sync(short_frames(), {kReceived, 5, 1e-5}, kSamplesPerSymbol);
    Demapper demapper(short_frames(), detection);
    std::vector<float> llrs;
    const auto handle = [&](const EqualizedFrame& frame, int64_t /*position*/) {
        std::vector<float> own(demapper.format().payload_bits());
        demapper.demap(views_of(frame.symbols), frame.matrix, 1, own);
        llrs.insert(llrs.end(), own.begin(), own.end());
    };
    in_chunks(received, chunk, [&](const StreamViews& views) { sync.push(views, handle); });
    sync.finish(handle);
    return llrs;
}

TEST(Mimo, EveryDetectorReturnsTheBits) {
    for (const Detection detection : {Detection::mmse, Detection::sic, Detection::soft_sic}) {
        std::vector<uint8_t> bits;
        for (const float llr : through_link(detection, 100000)) bits.push_back(llr > 0);
        EXPECT_EQ(bits, payload());
    }
}

TEST(Mimo, ChunksDoNotChangeAnyLlr) {
    const auto whole = through_link(Detection::soft_sic, 100000);
    for (const size_t chunk : {1, 61, 2900}) {
        EXPECT_EQ(through_link(Detection::soft_sic, chunk), whole) << chunk;
    }
}

TEST(Mimo, AStreamShorterThanAFrameGivesNothing) {
    Synchronizer sync(short_frames(), {kReceived, 5, 1e-5}, kSamplesPerSymbol);
    size_t frames = 0;
    const auto count = [&](const EqualizedFrame& /*frame*/, int64_t /*position*/) { ++frames; };
    sync.push(views_of(Streams(kReceived, std::vector<Complex>(2890, 1))), count);
    sync.finish(count);
    EXPECT_EQ(frames, 0U);
    EXPECT_TRUE(std::isnan(sync.clock_status().offset_ppm));
}

}  // namespace
}  // namespace gr::fsofec::mimo
