#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/sim/symbol_path.h>

#include <boost/endian/conversion.hpp>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {
namespace {

// Enough coded bits at a time to keep all the lanes of an LDPC decoder busy.
constexpr size_t kBatchBits = size_t{1} << 19U;

void draw_bits(Random& random, std::vector<uint8_t>& bits, size_t count) {
    bits.resize((count + 63) / 64 * 64);
    for (uint8_t* next = bits.data(); next != bits.data() + bits.size();) {
        const uint64_t drawn = random.next();
        for (unsigned shift = 0; shift < 8; ++shift, next += 8) {
            boost::endian::store_little_u64(next, (drawn >> shift) & 0x0101010101010101ULL);
        }
    }
    bits.resize(count);
}

int64_t differences(Span<const uint8_t> a, Span<const uint8_t> b) {
    if (std::equal(a.begin(), a.end(), b.begin())) return 0;
    int32_t count = 0;
    for (size_t i = 0; i < a.size(); ++i) count += a[i] ^ b[i];
    return count;
}

}  // namespace

SymbolPath::SymbolPath(std::optional<BlockInterleaver> interleaver, const FrameFormat& format,
                       Keying keying, FadingChannel& channel, std::optional<Csi> csi,
                       double noise_variance)
    : interleaver_(std::move(interleaver)),
      format_(format),
      keying_(keying),
      channel_(&channel),
      csi_(csi),
      noise_variance_(noise_variance),
      framer_(format),
      air_bits_(format.payload()),
      air_llrs_(format.payload()) {
    demodulator_.emplace(format_, keying_, csi_.value_or(Csi::tracking));
}

void SymbolPath::restart(uint64_t seed) {
    channel_->restart(seed);
    framer_.finish(framed_);
    if (csi_) demodulator_.emplace(format_, keying_, *csi_);
}

void SymbolPath::send(Span<const uint8_t> coded, Span<float> llrs) {
    const size_t payload = format_.payload();
    require(coded.size() == llrs.size() && coded.size() % payload == 0,
            "the path takes whole frames of ", payload, " bits");
    for (size_t frame = 0; frame < coded.size() / payload; ++frame) {
        if (interleaver_) {
            interleaver_->interleave(coded.row(frame, payload), air_bits_);
            send_frame(air_bits_, air_llrs_);
            interleaver_->deinterleave(air_llrs_, llrs.row(frame, payload));
        } else {
            send_frame(coded.row(frame, payload), llrs.row(frame, payload));
        }
    }
}

void SymbolPath::send_frame(Span<const uint8_t> bits, Span<float> llrs) {
    framed_.clear();
    framer_.push(bits, framed_);
    if (keying_ == Keying::ppm) framed_ = slot_levels(keying_, framed_);
    slots_.assign(framed_.begin(), framed_.end());
    if (keying_ == Keying::bpsk) std::replace(slots_.begin(), slots_.end(), 0.0F, -1.0F);
    received_.resize(slots_.size());
    gains_.resize(slots_.size());
    channel_->process(slots_, received_, gains_);
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): it is only ever replaced.
    SoftDemodulator& demodulator = *demodulator_;
    const size_t body = demodulator.body_slots();
    const size_t start = slots_.size() - body;
    if (csi_) {
        demodulator.demodulate({&received_[start], body}, llrs);
    } else {
        demodulator.demodulate_known({&received_[start], body}, {&gains_[start], body},
                                     noise_variance_, llrs);
    }
}

void SymbolPath::count_errors(Encoder& encoder, Decoder& decoder, uint64_t seed,
                              Span<int64_t> bit_errors) {
    const size_t n = encoder.n();
    const size_t k = encoder.k();
    require(format_.payload() % n == 0, "a frame must hold whole codewords");
    const size_t depth = format_.payload() / n;
    const size_t batch = std::max<size_t>(1, kBatchBits / format_.payload()) * depth;
    Random random(seed);
    for (size_t done = 0; done < bit_errors.size(); done += batch) {
        const size_t counted = std::min(batch, bit_errors.size() - done);
        const size_t sent = (counted + depth - 1) / depth * depth;
        draw_bits(random, words_, sent * k);
        coded_.resize(sent * n);
        llrs_.resize(sent * n);
        decoded_.resize(counted * k);
        verdicts_.resize(counted);
        encoder.encode(words_, coded_);
        send(coded_, llrs_);
        decoder.decode({llrs_.data(), counted * n}, decoded_, verdicts_);
        for (size_t i = 0; i < counted; ++i) {
            bit_errors[done + i] = differences({&words_[i * k], k}, {&decoded_[i * k], k});
        }
    }
}

}  // namespace gr::fsofec
