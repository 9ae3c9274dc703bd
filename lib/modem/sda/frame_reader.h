#pragma once

#include <gnuradio/fsofec/modem/amplitude_tracker.h>

#include <optional>

#include "modem/common/correlator.h"
#include "modem/common/history.h"
#include "modem/sda/header.h"

namespace gr::fsofec::sda {

/// A frame's start in the slots, and what its preamble and header say.
struct Start {
    int64_t position;
    /// Negative if the signal is inverted.
    double correlation;
    /// It is missing if only the preamble is plain.
    std::optional<DecodedHeader> header;
    SdaReading reading;
};

/// Reads frames at given places in a stream of slots.
class FrameReader {
public:
    FrameReader(const History<float>& slots, const SdaReading& reading, bool is_manchester);

    int64_t slots_in(size_t bits) const { return static_cast<int64_t>(bits) * slots_a_bit_; }
    /// Looks at the best of so many places, if its preamble correlates by at least `least`.
    std::optional<Start> find(int64_t first, size_t places, double least);
    /// The body's LLRs, with zeros past the stream's end. They stay valid until the next call.
    Span<const float> demodulate(const Start& start, size_t rate, ChannelEstimate& channel);
    double best_correlation() const { return best_correlation_; }

private:
    /// A value for each bit that the stream holds, positive for 1 but for an offset.
    void read_values(const Start& start, size_t bits);
    /// Keeps the best header so far, and returns whether its CRC holds.
    bool try_header(Start& start, uint16_t scrambler, bool starts_with_175);
    const std::vector<float>& signs_of(uint16_t scrambler);

    const History<float>& slots_;
    int64_t slots_a_bit_;
    /// That of the latest header.
    SdaReading reading_;
    std::vector<std::pair<uint16_t, std::vector<float>>> signs_;
    Correlator correlator_;
    AmplitudeTracker tracker_;
    double best_correlation_ = 0;
    std::vector<float> values_, known_, llrs_;
};

}  // namespace gr::fsofec::sda
