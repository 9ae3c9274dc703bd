#include <algorithm>
#include <climits>

#include "modem/resilient/header.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using resilient::Header;

// Frames wait this long for a header that confirms their place.
constexpr size_t kMostHeld = 64;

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
          starts(header.depth),
          joined(first),
          next(first) {}

    int64_t depth() const { return static_cast<int64_t>(deinterleaver.depth()); }
    bool is_over() const { return next - depth() + 1 >= codewords; }

    ConvolutionalDeinterleaver deinterleaver;
    uint32_t mode;
    std::vector<SoftFrame> starts;  // The latest frames, at their counter modulo the depth.
    int64_t joined;
    int64_t next;
    int64_t heard = 0;  // The last frame whose header was read.
    int64_t codewords = INT64_MAX;
    FrameInfo latest{};
};

}  // namespace

class ResilientUnpacker::Stream {
public:
    Stream(size_t length, size_t period, size_t modes)
        : length_(length),
          period_(static_cast<int64_t>(period)),
          modes_(modes),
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

    ChannelTotals totals() const { return totals_; }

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
            for (size_t j = 0; j < length_; ++j)
                frame.llrs[j] *= static_cast<float>(1 - 2 * key_[j]);
            if (frame.info.whole && !erase) add_to_totals(frame.channel);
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
        SoftFrame& newest = open.starts[open.next % open.depth()];
        newest.info = info;
        newest.channel = channel;
        const int64_t codeword = ++open.next - open.depth();
        const size_t first = llrs_->size();
        llrs_->resize(first + length_);
        open.deinterleaver.next(frame, {&(*llrs_)[first], length_});
        if (codeword < 0 || codeword >= open.codewords) {
            llrs_->resize(first);
            return;
        }
        SoftFrame& out = codewords_->emplace_back(
            codeword >= open.joined ? open.starts[codeword % open.depth()]
                                    : SoftFrame{0,
                                                {info.position - (open.depth() - 1) * period_, 0,
                                                 false, false, info.inverted},
                                                dark_});
        out.first_llr = first;
        out.info.found = codeword <= open.heard;
        out.info.whole = out.info.whole && info.whole && whole;
        out.info.mode = static_cast<int32_t>(open.mode);
    }

    void add_to_totals(const ChannelEstimate& channel) {
        if (open_->next > open_->heard) return;
        const auto steps = static_cast<double>(channel.amplitude.size());
        for (const double amplitude : channel.amplitude) {
            totals_.amplitude += amplitude / steps;
            totals_.square_amplitude += amplitude * amplitude / steps;
        }
        totals_.noise_variance += channel.noise_variance;
        totals_.frames += 1;
    }

    size_t length_;
    int64_t period_;
    size_t modes_;
    std::vector<HeldFrame> held_;
    size_t count_ = 0;
    std::vector<uint8_t> key_;
    std::unique_ptr<Transmission> open_;
    ChannelEstimate dark_;
    ChannelTotals totals_;
    std::vector<float>* llrs_ = nullptr;
    std::vector<SoftFrame>* codewords_ = nullptr;
};

ResilientUnpacker::ResilientUnpacker(size_t length, size_t period, size_t modes) {
    require(length >= DelayLines::kMaxDepth && length <= DelayLines::kMaxLength,
            "a codeword must have from ", DelayLines::kMaxDepth, " to ", DelayLines::kMaxLength,
            " bits, not ", length);
    stream_ = std::make_unique<Stream>(length, period, modes);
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

ChannelTotals ResilientUnpacker::totals() const {
    return stream_->totals();
}

}  // namespace gr::fsofec
