#include <gnuradio/fsofec/modem/clock_recovery.h>

#include <algorithm>
#include <cmath>

#include "modem/clock_line.h"
#include "modem/clock_tracker.h"
#include "modem/matched_filter.h"
#include "modem/sample_intake.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kMinWindow = 4096;
constexpr size_t kMaxWindow = 65536;
// Faster captures are first averaged down to 8 to 16 samples a symbol.
constexpr double kEnoughSamplesPerSymbol = 8;
// Room for the filters to reach past either end of the stream.
constexpr int64_t kMargin = 64;
// Input is taken in pieces that stay in the cache.
constexpr size_t kPiece = 4096;

size_t decimation_for(double samples_per_symbol) {
    return std::max<size_t>(1, static_cast<size_t>(samples_per_symbol / kEnoughSamplesPerSymbol));
}

}  // namespace

class ClockRecovery::Stream {
public:
    Stream(double samples_per_symbol, size_t window)
        : decimation_(decimation_for(samples_per_symbol)),
          period_(samples_per_symbol / static_cast<double>(decimation_)),
          intake_(decimation_, kMargin),
          line_(period_),
          block_(static_cast<int64_t>(line_.block_samples())),
          half_window_(static_cast<int64_t>(window / (2 * ClockLine::kBlockSymbols))),
          hop_(half_window_ / 2),
          tracker_(half_window_, hop_, kMaxOffsetPpm * 1e-6 * symbols_per_block()),
          blocks_(-half_window_) {
        blocks_.append(half_window_, {});
    }

    void push(Span<const float> samples, std::vector<float>& symbols) {
        require(!std::isfinite(stream_end_), "clock recovery takes no samples after finish");
        for (size_t done = 0; done < samples.size(); done += kPiece) {
            intake_.push(samples.subspan(done, std::min(kPiece, samples.size() - done)));
            while ((blocks_.end() + 1) * block_ <= intake_.samples().end()) {
                const int64_t start = blocks_.end() * block_;
                add_block(line_.measure(intake_.samples().at(start), start), symbols);
            }
        }
    }

    void finish(std::vector<float>& symbols) {
        const int64_t end = intake_.samples().end();
        if (end <= 0 || std::isfinite(stream_end_)) return;
        stream_end_ = static_cast<double>(end);
        intake_.hold_until(end + kMargin);
        while ((windows_ - 1) * hop_ * block_ < end + kMargin) add_block({}, symbols);
    }

    ClockStatus status() const {
        return {tracker_.mean_frequency() / symbols_per_block() * 1e6, tracker_.locked_fraction(),
                intake_.invalid_samples()};
    }

    void record_times(std::vector<double>* times) { times_ = times; }

private:
    double symbols_per_block() const { return static_cast<double>(block_) / period_; }

    void add_block(std::complex<double> line, std::vector<float>& symbols) {
        blocks_.append(1, line);
        const int64_t centre = windows_ * hop_;
        if (blocks_.end() < centre + half_window_) return;
        const double count = static_cast<double>(centre) * symbols_per_block() +
                             tracker_.next_phase(blocks_.at(centre - half_window_));
        if (windows_ == 0) {
            next_symbol_ = std::round(count);
        } else {
            emit((centre - hop_) * block_, count, symbols);
        }
        count_ = count;
        ++windows_;
        blocks_.release_before(centre - half_window_);
        intake_.samples().release_before(std::min(centre * block_, intake_.samples().end()) -
                                         SampleIntake::kMeanLength);
    }

    /// Emit the symbols that begin in the hop from sample `start`, over which the running count of
    /// symbols rises from `count_` to `count`.
    void emit(int64_t start, double count, std::vector<float>& symbols) {
        const double step = static_cast<double>(hop_ * block_) / (count - count_);
        const double first = (next_symbol_ - count_) * step;
        const double centred_in_stream =
            (stream_end_ - static_cast<double>(start) - first) / step - 0.5;
        const double number = std::ceil(std::min(count - next_symbol_, centred_in_stream));
        if (number <= 0) return;
        const auto size = static_cast<size_t>(number);
        symbols.resize(symbols.size() + size);
        integrate_and_dump(intake_.samples().at(start), first, step,
                           {&symbols[symbols.size() - size], size});
        next_symbol_ += number;
        for (size_t i = 0; times_ != nullptr && i < size; ++i) {
            const double centre =
                static_cast<double>(start) + first + (static_cast<double>(i) + 0.5) * step;
            times_->push_back(centre * static_cast<double>(decimation_) - 0.5);
        }
    }

    size_t decimation_;
    double period_;
    SampleIntake intake_;
    ClockLine line_;
    int64_t block_;
    int64_t half_window_;
    int64_t hop_;
    ClockTracker tracker_;
    History<std::complex<double>> blocks_;
    int64_t windows_ = 0;
    double count_ = 0;
    double next_symbol_ = 0;
    double stream_end_ = INFINITY;
    std::vector<double>* times_ = nullptr;
};

ClockRecovery::ClockRecovery(double samples_per_symbol, size_t window) {
    // A rate that was measured, not set, may fall just short of 2.
    require(samples_per_symbol >= kMinSamplesPerSymbol * (1 - kMaxOffsetPpm * 1e-6) &&
                samples_per_symbol <= kMaxSamplesPerSymbol,
            "clock recovery needs from ", kMinSamplesPerSymbol, " to ", kMaxSamplesPerSymbol,
            " samples a symbol, not ", samples_per_symbol);
    require(window >= kMinWindow && window <= kMaxWindow, "the timing window must be from ",
            kMinWindow, " to ", kMaxWindow, " symbols, not ", window);
    stream_ = std::make_unique<Stream>(samples_per_symbol, window);
}

ClockRecovery::~ClockRecovery() = default;

void ClockRecovery::push(Span<const float> samples, std::vector<float>& symbols) {
    stream_->push(samples, symbols);
}

void ClockRecovery::finish(std::vector<float>& symbols) {
    stream_->finish(symbols);
}

ClockStatus ClockRecovery::status() const {
    return stream_->status();
}

void ClockRecovery::record_times(std::vector<double>* times) {
    stream_->record_times(times);
}

}  // namespace gr::fsofec
