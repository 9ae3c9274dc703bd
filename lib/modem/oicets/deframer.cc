#include <algorithm>
#include <cmath>

#include "modem/oicets/header_finder.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using oicets::Header;
using oicets::HeaderFinder;

constexpr auto kHeader = static_cast<int64_t>(kOicetsHeader);
constexpr auto kPilot = static_cast<int64_t>(kOicetsPilot);
constexpr auto kStep = static_cast<int64_t>(Correlator::kMaxOffsets);
constexpr int64_t kLookBackFrames = 3;
constexpr size_t kPiece = 16384;

}  // namespace

class OicetsDeframer::Stream {
public:
    Stream(const std::array<size_t, kOicetsModes>& payloads, double error_rate)
        : payloads_(payloads),
          longest_(kHeader +
                   static_cast<int64_t>(*std::max_element(payloads.begin(), payloads.end()))),
          finder_(bits_),
          decider_(error_rate) {}

    void push(Span<const float> soft_bits, bool last, std::vector<float>& llrs,
              std::vector<SoftFrame>& frames) {
        require(!finished_, "the deframer takes no input after finish");
        llrs_ = &llrs;
        frames_ = &frames;
        for (size_t done = 0; done < soft_bits.size(); done += kPiece) {
            const int64_t start = bits_.end();
            bits_.append(soft_bits.subspan(done, std::min(kPiece, soft_bits.size() - done)));
            std::replace_if(
                bits_.at(start), bits_.at(bits_.end()),
                [](float bit) { return !std::isfinite(bit); }, 0.0F);
            run();
        }
        finished_ = last;
        if (last) run();
    }

    PilotCounts pilot_counts() const { return pilots_; }
    double best_correlation() const { return finder_.best_correlation(); }

private:
    enum class State : uint8_t { acquiring, in_payload, after_payload, after_pilot, searching };

    bool has(int64_t end) const { return finished_ || bits_.end() >= end; }
    int64_t length(int32_t mode) const { return kHeader + static_cast<int64_t>(payloads_[mode]); }

    void run() {
        while (advance()) {
        }
        const bool acquiring = state_ == State::acquiring;
        const int64_t needed = acquiring ? searched_ : std::min(searched_, frame_.start);
        bits_.release_before(needed - (acquiring ? kLookBackFrames : 1) * longest_ - kPilot -
                             2 * HeaderFinder::kReach);
    }

    /// False if it needs more input.
    bool advance() {
        if (state_ == State::in_payload) return finish_payload();
        if (state_ == State::acquiring || state_ == State::searching) return search();
        if (!has(expected_ + kHeader + HeaderFinder::kSlip)) return false;
        if (const auto header = finder_.header_at(expected_)) {
            adopt(*header);
        } else if (state_ == State::after_pilot) {
            state_ = State::searching;
        } else {
            if (!has(expected_ + kPilot + HeaderFinder::kSlip)) return false;
            state_ = State::searching;
            if (!count_pilot(expected_)) return true;
            expected_ += kPilot;
            state_ = State::after_pilot;
        }
        return true;
    }

    void adopt(const Header& header) {
        frame_ = header;
        searched_ = header.start + kHeader;
        state_ = State::in_payload;
    }

    bool finish_payload() {
        const int64_t end = frame_.start + length(frame_.mode);
        if (!has(end)) return false;
        emit(frame_, true);
        expected_ = end;
        state_ = State::after_payload;
        return true;
    }

    bool search() {
        const int64_t give_up = expected_ + longest_ + kPilot + kStep;
        while (searched_ < bits_.end() && (state_ == State::acquiring || searched_ < give_up)) {
            if (!has(searched_ + kStep + HeaderFinder::kReach)) return false;
            const auto header = finder_.search(searched_);
            searched_ += kStep;
            if (!header || (state_ == State::searching && header->start <= frame_.start)) continue;
            emit_frames_before(*header);
            adopt(*header);
            return true;
        }
        if (state_ == State::acquiring || (searched_ < give_up && !finished_)) return false;
        if (expected_ + kHeader >= bits_.end()) return false;
        frame_ = {expected_, frame_.mode, frame_.inverted, 0};
        state_ = State::in_payload;
        return true;
    }

    void emit_frames_before(const Header& next) {
        int64_t end = next.start;
        const bool locked = state_ == State::searching;
        if (locked && std::abs(end - expected_) <= 2 * HeaderFinder::kSlip) return;
        // Where the lengths fit, they tell the mode and the pilot, even if that has faded too.
        for (int32_t mode = 0; locked && mode < static_cast<int32_t>(kOicetsModes); ++mode) {
            for (const auto& [before, after] :
                 {std::pair<int64_t, int64_t>{0, 0}, {0, kPilot}, {kPilot, 0}}) {
                const int64_t start = end - after - length(mode);
                if (std::abs(start - before - expected_) > 2 * HeaderFinder::kSlip) continue;
                emit({start, mode, next.inverted, 0}, true);
                if (after > 0) count_pilot(end - after);
                return;
            }
        }
        if (locked && std::abs(end - kPilot - expected_) <= 2 * HeaderFinder::kSlip) return;
        std::array<int64_t, kLookBackFrames> starts{};
        for (int64_t& start : starts) {
            if (finder_.pilot_at(end - kPilot)) end -= kPilot;
            start = end -= length(next.mode);
        }
        for (int64_t back = locked ? 1 : kLookBackFrames; back-- > 0;) {
            const int64_t frame_end = starts[back] + length(next.mode);
            const int64_t new_from = locked ? frame_.start + kHeader : 0;
            // After a jump it overlaps the last frame, which is spoiled from the jump on.
            if (frame_end - new_from >= kHeader)
                emit({starts[back], next.mode, next.inverted, 0}, !locked);
        }
    }

    bool count_pilot(int64_t start) {
        const auto errors = finder_.pilot_at(start);
        if (errors && start + kPilot <= bits_.end() + HeaderFinder::kSlip) {
            pilots_.bits += kOicetsPilot;
            pilots_.errors += *errors;
        }
        return errors.has_value();
    }

    void emit(const Header& header, bool whole) {
        const int64_t start = header.start + kHeader;
        const int64_t end = header.start + length(header.mode);
        const int64_t from = std::max(start, bits_.begin());
        const int64_t to = std::min(end, bits_.end());
        payload_.assign(end - start, 0);
        const float sign = header.inverted ? -1 : 1;
        if (from < to) {
            std::transform(bits_.at(from), bits_.at(to), payload_.begin() + (from - start),
                           [sign](float bit) { return sign * bit; });
        }
        const size_t first = llrs_->size();
        llrs_->resize(first + payload_.size());
        const auto& channel = decider_.decide(payload_, {&(*llrs_)[first], payload_.size()});
        whole = whole && start >= 0 && end <= bits_.end() + HeaderFinder::kSlip;
        const FrameInfo info{2 * start,
                             static_cast<float>(header.correlation),
                             header.correlation > 0,
                             whole,
                             header.inverted,
                             header.mode};
        frames_->push_back({first, info, channel});
    }

    std::array<size_t, kOicetsModes> payloads_;
    int64_t longest_;
    History<float> bits_;
    HeaderFinder finder_;
    PpmSoftDecider decider_;
    std::vector<float> payload_;
    std::vector<float>* llrs_ = nullptr;
    std::vector<SoftFrame>* frames_ = nullptr;
    PilotCounts pilots_;
    State state_ = State::acquiring;
    Header frame_{};
    int64_t expected_ = 0;  // Where the next header should start.
    int64_t searched_ = 0;
    bool finished_ = false;
};

OicetsDeframer::OicetsDeframer(const std::array<size_t, kOicetsModes>& payloads,
                               double error_rate) {
    for (const size_t payload : payloads) {
        require(payload >= 1 && payload <= kMaxPayload, "a payload must have from 1 to ",
                kMaxPayload, " bits, not ", payload);
    }
    stream_ = std::make_unique<Stream>(payloads, error_rate);
}

OicetsDeframer::~OicetsDeframer() = default;

void OicetsDeframer::push(Span<const float> soft_bits, std::vector<float>& llrs,
                          std::vector<SoftFrame>& frames) {
    stream_->push(soft_bits, false, llrs, frames);
}

void OicetsDeframer::finish(std::vector<float>& llrs, std::vector<SoftFrame>& frames) {
    stream_->push({}, true, llrs, frames);
}

PilotCounts OicetsDeframer::pilot_counts() const {
    return stream_->pilot_counts();
}

double OicetsDeframer::best_correlation() const {
    return stream_->best_correlation();
}

}  // namespace gr::fsofec
