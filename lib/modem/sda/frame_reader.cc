#include "modem/sda/frame_reader.h"

#include <algorithm>
#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::sda {
namespace {

// Chance gives this once in 10^11 places.
constexpr double kPlainPreamble = 0.8;
// The header of a frame that can be decoded matches by 0.75 or more.
constexpr double kMatchWithCrc = 0.5;
constexpr double kMatchAlone = 0.62;
// About 2000 bits, so the levels follow a tracking tone at all but the lowest line rates.
constexpr size_t kReachBlocks = 24;
constexpr size_t kAmplitudeSteps = 16;

std::vector<uint8_t> preamble_slots(bool is_manchester) {
    std::vector<uint8_t> slots;
    for (const uint8_t bit : preamble()) {
        slots.push_back(bit);
        if (is_manchester) slots.push_back(1 - bit);
    }
    return slots;
}

}  // namespace

FrameReader::FrameReader(const History<float>& slots, const SdaReading& reading, bool is_manchester)
    : slots_(slots),
      slots_a_bit_(is_manchester ? 2 : 1),
      reading_(reading),
      correlator_(preamble_slots(is_manchester)),
      tracker_(kReachBlocks, !is_manchester) {
    signs_of(reading.scrambler);
    for (const uint16_t scrambler : kSdaScramblers) signs_of(scrambler);
}

const std::vector<float>& FrameReader::signs_of(uint16_t scrambler) {
    for (const auto& [own, signs] : signs_) {
        if (own == scrambler) return signs;
    }
    std::vector<float>& signs = signs_.emplace_back(scrambler, 0).second;
    for (const uint8_t bit : scrambling(scrambler)) signs.push_back(bit != 0 ? -1 : 1);
    return signs;
}

void FrameReader::read_values(const Start& start, size_t bits) {
    values_.resize(std::min<size_t>(bits, (slots_.end() - start.position) / slots_a_bit_));
    const float* slots = slots_.at(start.position);
    const float sign = start.correlation < 0 ? -1 : 1;
    if (slots_a_bit_ == 1) {
        for (size_t i = 0; i < values_.size(); ++i) values_[i] = sign * slots[i];
    } else {
        for (size_t i = 0; i < values_.size(); ++i)
            values_[i] = sign * (slots[2 * i] - slots[2 * i + 1]);
    }
}

bool FrameReader::try_header(Start& start, uint16_t scrambler, bool starts_with_175) {
    const Span<const float> coded(&values_[kSdaPreamble], kSdaHeader);
    const float mean =
        slots_a_bit_ == 1 ? coded[0] + moments_about(coded[0], coded).sum / kSdaHeader : 0;
    std::array<float, kSdaHeader> plain{};
    std::transform(coded.begin(), coded.end(), signs_of(scrambler).begin(), plain.begin(),
                   [mean](float value, float sign) { return (value - mean) * sign; });
    const DecodedHeader header = decode_header(plain, starts_with_175);
    // The two orders of the code are alike enough for the wrong one to match well.
    const bool is_sure = header.has_crc && header.match > kMatchWithCrc;
    if (is_sure || header.match > (start.header ? start.header->match : kMatchAlone)) {
        start.header = header;
        start.reading = reading_ = {scrambler, starts_with_175, reading_.packing};
    }
    return is_sure;
}

std::optional<Start> FrameReader::find(int64_t first, size_t places, double least) {
    const int64_t end =
        std::min(first + static_cast<int64_t>(places), slots_.end() - slots_in(kLead) + 1);
    first = std::max(first, slots_.begin());
    if (first >= end) return std::nullopt;
    const size_t length = end - first - 1 + slots_in(kSdaPreamble);
    const auto [offset, correlation] = correlator_.peak({slots_.at(first), length});
    best_correlation_ = std::max(best_correlation_, std::fabs(correlation));
    if (!(std::fabs(correlation) >= least)) return std::nullopt;
    const SdaReading last = reading_;
    Start start{first + static_cast<int64_t>(offset), correlation, std::nullopt, last};
    read_values(start, kLead);
    if (try_header(start, last.scrambler, last.starts_with_175)) return start;
    for (const auto& known : signs_) {
        for (const bool starts_with_175 : {false, true}) {
            const bool is_new =
                known.first != last.scrambler || starts_with_175 != last.starts_with_175;
            if (is_new && try_header(start, known.first, starts_with_175)) return start;
        }
    }
    return start.header || std::fabs(correlation) >= kPlainPreamble ? std::optional(start)
                                                                    : std::nullopt;
}

Span<const float> FrameReader::demodulate(const Start& start, size_t rate,
                                          ChannelEstimate& channel) {
    const size_t bits = kLead + kSdaBodies[rate];
    const std::vector<float>& signs = signs_of(start.reading.scrambler);
    read_values(start, bits);
    known_.assign(values_.size(), 0);
    const auto level_of = [](uint8_t bit) { return bit != 0 ? 1.0F : -1.0F; };
    const std::vector<uint8_t> first_bits = preamble();
    std::transform(first_bits.begin(), first_bits.end(), known_.begin(), level_of);
    if (start.header) {
        const auto coded = encode_header(start.header->bits, start.reading.starts_with_175);
        for (size_t i = 0; i < kSdaHeader; ++i)
            known_[kSdaPreamble + i] = level_of(coded[i]) * signs[i];
    }
    llrs_.assign(bits, 0);
    const auto& fits = tracker_.estimate(values_, known_, {llrs_.data(), values_.size()});
    std::transform(llrs_.begin() + kSdaPreamble, llrs_.end(), signs.begin(),
                   llrs_.begin() + kSdaPreamble, std::multiplies<>());

    // A difference of two slots has the whole swing as its amplitude, and the noise of both.
    const float swing = 2 / static_cast<float>(slots_a_bit_);
    channel = {std::vector<float>(kAmplitudeSteps), 0, 0};
    for (size_t step = 0; step < kAmplitudeSteps; ++step) {
        const auto& fit = fits[(2 * step + 1) * fits.size() / (2 * kAmplitudeSteps)];
        channel.amplitude[step] = swing * fit.amplitude;
        channel.off_level -= swing * fit.amplitude / (2 * kAmplitudeSteps);
        channel.noise_variance += fit.variance * swing / (2 * kAmplitudeSteps);
    }
    const Span<const float> slots(slots_.at(start.position), slots_in(values_.size()));
    const float mean =
        slots[0] + moments_about(slots[0], slots).sum / static_cast<float>(slots.size());
    channel.off_level += start.correlation < 0 ? -mean : mean;
    return {&llrs_[kLead], kSdaBodies[rate]};
}

}  // namespace gr::fsofec::sda
