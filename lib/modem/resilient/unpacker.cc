#include <algorithm>
#include <climits>

#include "modem/resilient/header.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using resilient::Header;

// Frames wait this long for a header that confirms their place.
constexpr size_t kMostHeld = 64;
constexpr size_t kAmplitudeSteps = 256;

struct HeldFrame {
    std::vector<float> llrs;
    FrameInfo info;
    ChannelEstimate channel;
};

/// One transmission, with frames counted from its start.
struct Transmission {
    Transmission(size_t length, const Header& header, int64_t first)
        : deinterleaver(length, header.depth),
          mode(header.mode),
          frames(header.depth),
          joined(first),
          next(first) {}

    int64_t depth() const { return static_cast<int64_t>(deinterleaver.depth()); }
    bool is_over() const { return next - depth() + 1 >= codewords; }

    ConvolutionalDeinterleaver deinterleaver;
    uint32_t mode;
    std::vector<SoftFrame> frames;  // The latest frames, at their counter modulo the depth.
    int64_t joined;
    int64_t next;
    int64_t heard = 0;  // The last frame whose header was read.
    int64_t codewords = INT64_MAX;
    FrameInfo latest{};
};

}  // namespace

class ResilientUnpacker::Stream {
public:
    Stream(size_t length, size_t period, size_t modes, bool keeps_trace)
        : length_(length),
          period_(static_cast<int64_t>(period)),
          modes_(modes),
          longest_trace_(keeps_trace ? StreamRecord::kLongestTrace : 0),
          held_(kMostHeld + 1),
          key_(length) {}

    void write_to(std::vector<float>& llrs, std::vector<SoftFrame>& codewords) {
        llrs_ = &llrs;
        codewords_ = &codewords;
    }

    void push(Span<const float> frame, const FrameInfo& info, const ChannelEstimate& channel) {
        require(frame.size() == kResilientHeader + length_, "a frame has ",
                kResilientHeader + length_, " LLRs");
        HeldFrame& slot = held_[count_++];
        slot.llrs.assign(frame.begin() + kResilientHeader, frame.end());
        slot.info = info;
        slot.channel = channel;
        const auto header = resilient::read_header(frame);
        if (header && header->mode < modes_) place(*header);
        if (count_ > kMostHeld) release(1, false);
    }

    void finish() {
        release(count_, false);
        close();
    }

    StreamRecord record() const { return record_; }

private:
    /// The newest held frame has this header. It stays held, since samples may be missing in it.
    void place(const Header& header) {
        int64_t counter = header.counter;
        bool continues = open_ && open_->mode == header.mode && open_->depth() == header.depth;
        bool unbroken = false;
        if (continues) {
            // The header's counter wraps.
            const int64_t expected = open_->next + static_cast<int64_t>(count_) - 1;
            const auto surprise =
                static_cast<int32_t>(header.counter - static_cast<uint32_t>(expected));
            continues = expected + surprise > std::max(open_->heard, open_->next - 1);
            if (continues) counter = expected + surprise;
            unbroken = continues && surprise == 0 && leading_run() == count_;
        }
        if (!unbroken) {
            if (open_ && open_->next == open_->heard) {
                // Its end is lost in the break, unless its transmission ended with it.
                release(1, open_->next + 1 - open_->depth() < open_->codewords - 1 &&
                               open_->depth() > 1);
            }
            continues = continues && open_;
            const int64_t room = counter + 1 - (continues ? open_->next : 0);
            drop(count_ - std::min<int64_t>(room, static_cast<int64_t>(leading_run())));
        }
        const int64_t first = counter + 1 - static_cast<int64_t>(count_);
        if (!continues) {
            close();
            open_ = std::make_unique<Transmission>(length_, header, first);
        }
        open_->heard = counter;
        record_.depth = header.depth;
        if (header.tail > 0) open_->codewords = counter - header.tail + 1;
        skip_to(first);
        release(count_ - 1, false);
    }

    /// How many held frames lead up to the newest without a break in their timing, itself too.
    size_t leading_run() const {
        size_t first = count_ - 1;
        while (first > 0 &&
               held_[first].info.position - held_[first - 1].info.position == period_) {
            --first;
        }
        return count_ - first;
    }

    void drop(size_t frames) {
        std::rotate(held_.begin(), held_.begin() + static_cast<ptrdiff_t>(frames),
                    held_.begin() + static_cast<ptrdiff_t>(count_));
        count_ -= frames;
    }

    void release(size_t frames, bool erase) {
        for (size_t i = 0; open_ && i < frames; ++i) {
            HeldFrame& frame = held_[i];
            resilient::scrambling(static_cast<uint32_t>(open_->next), key_);
            if (frame.info.whole && !erase) add_to_record(frame);
            step(erase ? Span<const float>() : frame.llrs, frame.info, frame.channel, true);
            if (open_->is_over()) open_.reset();
        }
        drop(frames);
    }

    /// Erasures for missed frames. Codewords that were missed altogether do not come out.
    void skip_to(int64_t frame) {
        for (int64_t i = 0; open_->next < frame && i < open_->depth(); ++i) step_blind(true);
        if (open_->next < frame) open_->joined = open_->next = frame;
    }

    void close() {
        if (!open_) return;
        open_->codewords = std::min(open_->codewords, open_->next);
        while (!open_->is_over()) step_blind(false);
        open_.reset();
    }

    void step_blind(bool whole) {
        FrameInfo info = open_->latest;
        info.position += period_;
        step({}, info, dark_, whole);
    }

    void step(Span<const float> frame, const FrameInfo& info, const ChannelEstimate& channel,
              bool whole) {
        Transmission& open = *open_;
        if (&channel != &dark_) {
            dark_ = channel;
            std::fill(dark_.amplitude.begin(), dark_.amplitude.end(), 0);
        }
        open.latest = info;
        SoftFrame& newest = open.frames[open.next % open.depth()];
        newest.info = info;
        newest.channel = channel;
        const int64_t codeword = ++open.next - open.depth();
        const size_t first = llrs_->size();
        llrs_->resize(first + length_);
        open.deinterleaver.next(frame, {&(*llrs_)[first], length_}, key_);
        if (codeword < 0 || codeword >= open.codewords) {
            llrs_->resize(first);
            return;
        }
        FrameInfo start{info.position - (open.depth() - 1) * period_, 0, false, false,
                        info.inverted};
        if (codeword >= open.joined) start = open.frames[codeword % open.depth()].info;
        start.found = codeword <= open.heard;
        start.whole = start.whole && info.whole && whole;
        start.mode = static_cast<int32_t>(open.mode);
        codewords_->push_back({first, start, over_span(std::max(codeword, open.joined))});
    }

    /// An estimate at even steps from frame `first` to the newest.
    ChannelEstimate over_span(int64_t first) const {
        const auto frames = static_cast<size_t>(open_->next - first);
        ChannelEstimate span{std::vector<float>(kAmplitudeSteps), 0, 0};
        for (size_t step = 0; step < kAmplitudeSteps; ++step) {
            const size_t frame = (2 * step + 1) * frames / (2 * kAmplitudeSteps);
            const size_t within = (2 * step + 1) * frames % (2 * kAmplitudeSteps);
            const ChannelEstimate& own = open_->frames[(first + frame) % open_->depth()].channel;
            if (own.amplitude.empty()) continue;
            span.amplitude[step] =
                own.amplitude[within * own.amplitude.size() / (2 * kAmplitudeSteps)];
            span.off_level += own.off_level / kAmplitudeSteps;
            span.noise_variance += own.noise_variance / kAmplitudeSteps;
        }
        return span;
    }

    void add_to_record(const HeldFrame& frame) {
        if (open_->next > open_->heard) return;
        const std::vector<float>& amplitudes = frame.channel.amplitude;
        const auto steps = static_cast<double>(amplitudes.size());
        for (const double amplitude : amplitudes) {
            record_.amplitude += amplitude / steps;
            record_.square_amplitude += amplitude * amplitude / steps;
        }
        record_.noise_variance += frame.channel.noise_variance;
        record_.frames += 1;
        if (record_.trace.empty()) record_.trace_position = frame.info.position;
        record_.steps_per_frame = amplitudes.size();
        if (record_.trace.size() + amplitudes.size() <= longest_trace_) {
            record_.trace.insert(record_.trace.end(), amplitudes.begin(), amplitudes.end());
        }
    }

    size_t length_;
    int64_t period_;
    size_t modes_;
    size_t longest_trace_;
    std::vector<HeldFrame> held_;
    size_t count_ = 0;
    std::vector<uint8_t> key_;
    std::unique_ptr<Transmission> open_;
    ChannelEstimate dark_;
    StreamRecord record_;
    std::vector<float>* llrs_ = nullptr;
    std::vector<SoftFrame>* codewords_ = nullptr;
};

ResilientUnpacker::ResilientUnpacker(size_t length, size_t period, size_t modes, bool keeps_trace) {
    require(length >= DelayLines::kMaxDepth && length <= DelayLines::kMaxLength,
            "a codeword must have from ", DelayLines::kMaxDepth, " to ", DelayLines::kMaxLength,
            " bits, not ", length);
    stream_ = std::make_unique<Stream>(length, period, modes, keeps_trace);
}

ResilientUnpacker::~ResilientUnpacker() = default;

void ResilientUnpacker::push(Span<const float> frame, const FrameInfo& info,
                             const ChannelEstimate& channel, std::vector<float>& llrs,
                             std::vector<SoftFrame>& codewords) {
    stream_->write_to(llrs, codewords);
    stream_->push(frame, info, channel);
}

void ResilientUnpacker::finish(std::vector<float>& llrs, std::vector<SoftFrame>& codewords) {
    stream_->write_to(llrs, codewords);
    stream_->finish();
}

StreamRecord ResilientUnpacker::record() const {
    return stream_->record();
}

}  // namespace gr::fsofec
