#include <algorithm>
#include <cmath>

#include "modem/sda/frame_reader.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using sda::kLead;
using sda::Start;

constexpr size_t kRates = kSdaBodies.size();
constexpr size_t kPlacesAtOnce = 512;
// Of the preamble's correlation, which is 0.75 at the code's threshold, or 0.63 with Manchester.
constexpr std::array kWorthAHeader{0.5, 0.42};
constexpr double kWhereExpected = 0.3;
// In slots: a slip from one frame to the next, and the drift through a fade.
constexpr int64_t kSlip = 2;
constexpr int64_t kDrift = 32;
// The front end may give a few slots too many or too few at the end of a stream.
constexpr int64_t kRaggedEnd = 8;
constexpr double kLeastFit = 0.3;
// Erasures all come at once, when the light is back.
constexpr int64_t kMostErased = 2048;
constexpr int kMostTrust = 8;

}  // namespace

class SdaDeframer::Stream {
public:
    Stream(const SdaReading& reading, size_t rate, bool is_manchester, Judge judge)
        : reader_(slots_, reading, is_manchester),
          judge_(std::move(judge)),
          least_(kWorthAHeader[is_manchester ? 1 : 0]),
          rate_(rate) {
        heard_.reading = reading;
    }

    void push(Span<const float> slots, bool is_last, std::vector<float>& llrs,
              std::vector<SoftFrame>& frames) {
        llrs_ = &llrs;
        frames_ = &frames;
        slots_.append(slots);
        const int64_t reach = length_of(kRates - 1) + reader_.slots_in(kLead) + 2 * kPlacesAtOnce;
        while (cursor_ + (is_last ? 1 : reach) <= slots_.end()) {
            if (!next_) next_ = reader_.find(cursor_, kPlacesAtOnce, least_);
            if (next_) {
                take(*std::exchange(next_, std::nullopt));
            } else if ((cursor_ += kPlacesAtOnce) > end_ + length_of(rate_) && is_lit_) {
                // It does not count, but it tells that the lock is lost.
                erase(end_, false);
                is_lit_ = false;
            }
        }
        slots_.release_before(cursor_ - kSlip);
    }

    SdaHeard heard() const {
        SdaHeard heard = heard_;
        heard.best_correlation = reader_.best_correlation();
        return heard;
    }

private:
    int64_t length_of(size_t rate) const { return reader_.slots_in(kLead + kSdaBodies[rate]); }

    /// From a header whose packing is known.
    std::optional<uint32_t> field_of(const Start& start, sda::Field field) const {
        if (!heard_.knows_packing || !start.header || !start.header->has_crc) return std::nullopt;
        return sda::read_field(start.header->bits, field, heard_.reading.packing);
    }

    void take(const Start& start) {
        if (heard_.frames > 0) erase_until(start);
        rate_ = rate_of(start);
        const Span<const float> llrs = reader_.demodulate(start, rate_, channel_);
        end_ = start.position + length_of(rate_);
        const FrameInfo info{start.position + reader_.slots_in(kLead),
                             static_cast<float>(std::fabs(start.correlation)),
                             true,
                             end_ <= slots_.end() + kRaggedEnd,
                             start.correlation < 0,
                             static_cast<int32_t>(rate_)};
        frames_->push_back({llrs_->size(), info, channel_});
        llrs_->insert(llrs_->end(), llrs.begin(), llrs.end());
        learn_from(start);
        is_lit_ = true;
        // Samples may be missing in a frame, and the next then starts within it.
        cursor_ = next_ ? next_->position : start.position + reader_.slots_in(kLead);
    }

    size_t rate_of(const Start& start) {
        for (size_t i = 0; i < kRates; ++i) {
            const size_t rate = (rate_ + i) % kRates;
            const int64_t end = start.position + length_of(rate);
            next_ = reader_.find(end - kSlip, 2 * kSlip + 1, kWhereExpected);
            if (next_ || std::abs(end - slots_.end()) <= kRaggedEnd) return rate;
        }
        if (const auto stated = field_of(start, sda::kRate); stated && *stated < kRates)
            return *stated;
        for (size_t rate = kRates; rate-- > 0;) {
            const double fit = judge_(rate, reader_.demodulate(start, rate, channel_));
            const bool is_cut = start.position + length_of(rate) > slots_.end();
            if (fit > kLeastFit || (fit >= 0 && is_cut && rate == rate_ && is_lit_)) return rate;
        }
        return rate_;
    }

    void learn_from(const Start& start) {
        heard_.frames += 1;
        number_ = std::nullopt;
        if (!start.header || !start.header->has_crc) return;
        heard_.headers += 1;
        heard_.reading = {start.reading.scrambler, start.reading.starts_with_175,
                          heard_.reading.packing};
        for (size_t i = 0; i < kSdaPackings && next_ && next_->header; ++i) {
            const auto packing = static_cast<SdaPacking>(i);
            const uint16_t step = sda::read_field(next_->header->bits, sda::kNumber, packing) -
                                  sda::read_field(start.header->bits, sda::kNumber, packing);
            const bool fits =
                step == 1 && sda::read_field(start.header->bits, sda::kRate, packing) == rate_;
            trust_[i] = std::clamp(trust_[i] + (fits ? 1 : -1), 0, kMostTrust);
        }
        const auto* most = std::max_element(trust_.begin(), trust_.end());
        heard_.knows_packing = *most > 0;
        if (*most > 0) heard_.reading.packing = static_cast<SdaPacking>(most - trust_.begin());
        number_ = field_of(start, sda::kNumber);
    }

    /// A gap is a pause, unless the frames' numbers or else their timing show that some are lost.
    void erase_until(const Start& start) {
        const int64_t gap = start.position - end_;
        const int64_t length = length_of(rate_);
        int64_t lost = (gap + length / 2) / length;
        if (const auto number = field_of(start, sda::kNumber); number && number_) {
            const uint16_t skipped = *number - *number_ - 1;
            // A sender that starts again counts from 0.
            lost = skipped > *number && skipped > 2 * lost ? 0 : skipped;
        } else if (std::abs(gap - lost * length) > kDrift) {
            lost = 0;
        }
        lost = std::min(lost, kMostErased);
        for (int64_t i = 0; i < lost; ++i) erase(end_ + gap * i / lost, true);
    }

    void erase(int64_t position, bool whole) {
        std::fill(channel_.amplitude.begin(), channel_.amplitude.end(), 0);
        const FrameInfo info{position + reader_.slots_in(kLead), 0, false, whole, false,
                             static_cast<int32_t>(rate_)};
        frames_->push_back({llrs_->size(), info, channel_});
        llrs_->resize(llrs_->size() + kSdaBodies[rate_]);
    }

    History<float> slots_;
    sda::FrameReader reader_;
    Judge judge_;
    double least_;
    SdaHeard heard_;
    std::array<int, kSdaPackings> trust_{};
    int64_t cursor_ = 0;
    std::optional<Start> next_;
    bool is_lit_ = false;
    // The latest frame's.
    size_t rate_;
    int64_t end_ = 0;
    std::optional<uint32_t> number_;
    ChannelEstimate channel_;
    std::vector<float>* llrs_ = nullptr;
    std::vector<SoftFrame>* frames_ = nullptr;
};

SdaDeframer::SdaDeframer(const SdaReading& reading, size_t rate, bool is_manchester, Judge judge) {
    require(rate < kRates, "PL_RATE must be from 0 to 4, not ", rate);
    stream_ = std::make_unique<Stream>(reading, rate, is_manchester, std::move(judge));
}

SdaDeframer::~SdaDeframer() = default;

void SdaDeframer::push(Span<const float> slots, std::vector<float>& llrs,
                       std::vector<SoftFrame>& frames) {
    stream_->push(slots, false, llrs, frames);
}

void SdaDeframer::finish(std::vector<float>& llrs, std::vector<SoftFrame>& frames) {
    stream_->push({}, true, llrs, frames);
}

SdaHeard SdaDeframer::heard() const {
    return stream_->heard();
}

}  // namespace gr::fsofec
