#include <gnuradio/fsofec/modem/clock_recovery.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "modem/clock/clock_line.h"
#include "modem/clock/clock_tracker.h"
#include "modem/clock/matched_filter.h"
#include "modem/clock/part_means.h"
#include "modem/clock/rate_search.h"
#include "modem/clock/wander_tracker.h"
#include "modem/common/sample_intake.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kMinWindow = 4096;
constexpr size_t kMaxWindow = 65536;
// Room for the filters to reach past either end of the stream.
constexpr int64_t kMargin = 64;
// Input is taken in pieces that stay in the cache.
constexpr size_t kPiece = 4096;

constexpr double kLineSignificance = 25;
// A line this far from the tuning is too near the edge of the tracker's range.
constexpr double kRetuneOffset = 700e-6;
constexpr double kRetuneWandering = 4000e-6;
constexpr double kMostSlight = 0.4;  // In symbols.
// Hops from one search for the rate to the next.
constexpr int64_t kRestAtFirst = 2;
constexpr int64_t kRestInDarkness = 32;
constexpr int64_t kRestWhenFound = 256;
// So much more energy near the line is a signal that has just come.
constexpr double kOnset = 1.5;
// The samples that have come but not gone span three hops.
constexpr int64_t kHopsAhead = 3;

/// All that depends on the rate at which the line is measured. Blocks count from sample `origin`.
/// Each is measured in so many `pieces`, because wander can turn the line far within one.
struct Tuning {
    Tuning(double period, int64_t origin, int64_t half_window, int64_t pieces)
        : period(period),
          origin(origin),
          pieces(pieces),
          line(period, ClockLine::kBlockSymbols / static_cast<double>(pieces)),
          piece(static_cast<int64_t>(line.block_samples())),
          tracker(half_window, half_window / 2,
                  ClockRecovery::kMaxOffsetPpm * 1e-6 * symbols_in(pieces)),
          blocks(-half_window),
          measured(-half_window * pieces) {
        blocks.append(half_window, {});
        measured.append(half_window * pieces, {});
    }

    double symbols_in(int64_t count) const { return static_cast<double>(count * piece) / period; }
    int64_t start_of(int64_t block) const { return origin + block * pieces * piece; }
    WanderTracker::Blocks pieces_from(int64_t block) const {
        return {measured.at(block * pieces), static_cast<size_t>(measured.end() - block * pieces)};
    }

    /// Beyond the end of the stream there are no `samples`.
    void measure_block(const History<float>* samples) {
        std::complex<double> sum;
        for (int64_t i = 0; i < pieces; ++i) {
            const int64_t start = measured.end() * piece;
            measured.append(samples != nullptr ? line.measure(samples->at(origin + start), start)
                                               : 0);
            sum += *measured.at(measured.end() - 1);
        }
        blocks.append(sum);
    }

    void release_before(int64_t block) {
        blocks.release_before(block);
        measured.release_before(block * pieces);
    }

    double period;
    int64_t origin;
    int64_t pieces;
    ClockLine line;
    int64_t piece;  // In samples.
    ClockTracker tracker;
    WanderTracker wander;
    History<std::complex<double>> blocks;
    History<std::complex<double>> measured;
    int64_t windows = 0;
    // Symbols begin where the symbols in the blocks so far, plus the phase, are a whole number.
    double phase = 0;
    double steady_phase = 0;
    double next_symbol = 0;
    double wander_hops = 0;
    double wander_pieces = 0;
    double wander_advance = 0;
};

}  // namespace

class ClockRecovery::Stream {
public:
    Stream(double samples_per_symbol, size_t window, bool agile)
        : decimation_(SampleIntake::decimation_for(samples_per_symbol)),
          stated_period_(samples_per_symbol / static_cast<double>(decimation_)),
          intake_(decimation_, kMargin),
          half_window_(static_cast<int64_t>(window / (2 * ClockLine::kBlockSymbols))),
          hop_(half_window_ / 2),
          tuning_(stated_period_, 0, half_window_, agile ? 2 : 1),
          phases_(hop_ * tuning_.pieces) {
        if (agile) search_.emplace(stated_period_, kMaxAgileOffsetPpm * 1e-6, window * 3 / 4);
    }

    void push(Span<const float> samples, std::vector<float>& symbols) {
        require(!std::isfinite(stream_end_), "clock recovery takes no samples after finish");
        for (size_t done = 0; done < samples.size(); done += kPiece) {
            intake_.push(samples.subspan(done, std::min(kPiece, samples.size() - done)));
            while (has_block(intake_.samples().end())) add_block(true, symbols);
        }
    }

    void finish(std::vector<float>& symbols) {
        const int64_t end = intake_.samples().end();
        if (end <= 0 || std::isfinite(stream_end_)) return;
        stream_end_ = static_cast<double>(end);
        intake_.hold_until(end + kMargin);
        while (tuning_.start_of((tuning_.windows - 1) * hop_) < end + kMargin) {
            add_block(has_block(end), symbols);
        }
    }

    ClockStatus status() const {
        const Tuning& t = tuning_;
        const double wandering =
            t.wander_hops / static_cast<double>(std::max<int64_t>(t.windows, 1));
        const double locked = t.tracker.locked_fraction() * tracked_hops_ / std::max(hops_, 1.0);
        const double frequency = wandering > locked / 2 ? t.wander_advance / t.wander_pieces *
                                                              static_cast<double>(t.pieces)
                                                        : t.tracker.mean_frequency();
        const double tuned = stated_period_ / t.period;
        return {(tuned - 1 + tuned * frequency / t.symbols_in(t.pieces)) * 1e6,
                std::max(locked, wandering), intake_.invalid_samples(), wandering};
    }

    bool is_free_running() const { return free_running_; }
    void set_parts(size_t parts) { parts_ = parts; }
    void record_times(std::vector<double>* times) { times_ = times; }

private:
    bool has_block(int64_t end) const { return tuning_.start_of(tuning_.blocks.end() + 1) <= end; }

    void add_block(bool measured, std::vector<float>& symbols) {
        Tuning& t = tuning_;
        t.measure_block(measured ? &intake_.samples() : nullptr);
        const int64_t centre = t.windows * hop_;
        if (t.blocks.end() < centre + half_window_) return;
        if (search_ && t.windows > 0 && is_search_due(centre - hop_) && retune(centre - hop_))
            return;
        const double last_steady_phase = t.steady_phase;
        hops_ += 1;
        if (!free_running_) {
            t.steady_phase =
                t.tracker.next_phase(t.blocks.at(centre - half_window_), t.wander.is_following());
            tracked_hops_ += 1;
        }
        if (t.windows == 0) {
            t.phase = t.steady_phase;
            t.next_symbol = std::round(t.phase);
        } else if (!wanders(centre - hop_) ||
                   !emit_wandering(centre - hop_, last_steady_phase, symbols)) {
            const double slips = std::round(t.phase - last_steady_phase);
            emit((centre - hop_) * t.pieces, hop_ * t.pieces, t.steady_phase + slips, symbols);
        }
        ++t.windows;
        t.release_before(centre - half_window_);
        intake_.samples().release_before(std::min(t.start_of(centre), intake_.samples().end()) -
                                         SampleIntake::kMeanLength);
    }

    bool is_search_due(int64_t first) {
        --rest_;
        if (has_line_ && rest_ > 0 && tuning_.tracker.is_steady()) return false;
        double energy = 0;
        for (const std::complex<double> block : tuning_.pieces_from(first))
            energy += std::norm(block);
        if (rest_ > 0 && (has_line_ || energy <= kOnset * searched_energy_)) {
            // After a long silence it may be another sender.
            if (has_line_ && !tuning_.tracker.is_locked()) rest_ -= 8;
            return false;
        }
        if (energy > kOnset * searched_energy_) {
            pause_ = kRestAtFirst;
            if (!has_line_) onset_hops_ = kHopsAhead + 1;
        }
        searched_energy_ = energy;
        return true;
    }

    /// Looks for the line from block `first` on. If it is elsewhere, those samples are read again.
    bool retune(int64_t first) {
        const int64_t start = tuning_.start_of(first);
        const int64_t end = std::min(tuning_.start_of(tuning_.blocks.end()),
                                     static_cast<int64_t>(std::min(stream_end_, 9e18)));
        const RateSearch::Line line = search_->find(intake_.samples(), start, end);
        const bool found = line.significance > kLineSignificance;
        seen_line_ = seen_line_ || found;
        free_running_ = !seen_line_ && !line.is_brief;
        has_line_ = found;
        rest_ = found ? kRestWhenFound : pause_;
        pause_ = std::min(2 * pause_, kRestInDarkness);
        const double tuned = stated_period_ / tuning_.period - 1;
        const double miss = std::min(std::fabs(line.peak - tuned), std::fabs(line.centre - tuned));
        const double bearable = tuning_.wander.is_following() ? kRetuneWandering : kRetuneOffset;
        if (!found || miss < std::max(bearable, line.spread)) return false;
        const double late =
            tuning_.next_symbol - tuning_.symbols_in(first * tuning_.pieces) - tuning_.phase;
        tuning_ = Tuning(stated_period_ / (1 + line.centre),
                         start + std::lround(late * tuning_.period), half_window_, tuning_.pieces);
        return true;
    }

    bool wanders(int64_t first) {
        Tuning& t = tuning_;
        if (!search_) return false;
        const bool rests = t.tracker.is_steady() && !t.wander.is_following();
        // Each judgement covers three hops, but the first after an onset sees little signal.
        const bool is_new = onset_hops_ > 0 && !t.wander.is_following();
        onset_hops_ -= onset_hops_ > 0 ? 1 : 0;
        if (is_new) t.wander.forget();
        if (is_new || t.windows % (rests ? 8 * kHopsAhead : kHopsAhead) == 1) {
            t.wander.judge(t.pieces_from(first),
                           t.tracker.frequency() / static_cast<double>(t.pieces));
        }
        // Wander may spread the line so far that the search misses it.
        if (!t.wander.is_following()) return false;
        seen_line_ = true;
        free_running_ = false;
        return true;
    }

    /// In darkness it leaves the symbols to the steady clock, which coasts better.
    bool emit_wandering(int64_t first, double last_steady_phase, std::vector<float>& symbols) {
        Tuning& t = tuning_;
        if (!t.wander.follow(t.pieces_from(first - hop_), phases_.size(), t.phase, phases_))
            return false;
        // Where the light comes and goes, noise must not make a steady clock slip.
        const bool is_slight = t.wander.is_slight() && t.wander_hops > 2 * kHopsAhead;
        for (size_t i = 0; is_slight && i < phases_.size(); ++i) {
            const double share = static_cast<double>(i + 1) / static_cast<double>(phases_.size());
            const double steady = last_steady_phase + share * (t.steady_phase - last_steady_phase) +
                                  std::round(t.phase - last_steady_phase);
            phases_[i] = steady + std::clamp(std::remainder(phases_[i] - steady, 1.0), -kMostSlight,
                                             kMostSlight);
        }
        t.wander_hops += 1;
        // Past the end of the stream the phase is that of rounding errors.
        const double left =
            (stream_end_ - static_cast<double>(t.start_of(first))) / static_cast<double>(t.piece);
        const double inside =
            std::floor(std::clamp(left, 0.0, static_cast<double>(phases_.size())));
        t.wander_pieces += inside;
        if (inside > 0) t.wander_advance += phases_[static_cast<size_t>(inside) - 1] - t.phase;
        for (int64_t i = 0; i < hop_ * t.pieces; ++i)
            emit(first * t.pieces + i, 1, phases_[i], symbols);
        return true;
    }

    /// Emit the symbols that begin in so many pieces, over which the phase moves to `phase`.
    void emit(int64_t first_piece, int64_t pieces, double phase, std::vector<float>& symbols) {
        Tuning& t = tuning_;
        const int64_t start = t.origin + first_piece * t.piece;
        const double from = t.symbols_in(first_piece) + t.phase;
        const double to = t.symbols_in(first_piece + pieces) + phase;
        t.phase = phase;
        const double step = static_cast<double>(pieces * t.piece) / (to - from);
        const double first = (t.next_symbol - from) * step;
        const double centred_in_stream =
            (stream_end_ - static_cast<double>(start) - first) / step - 0.5;
        const double number = std::ceil(std::min(to - t.next_symbol, centred_in_stream));
        if (number <= 0) return;
        const auto size = static_cast<size_t>(number);
        symbols.resize(symbols.size() + parts_ * size);
        const auto integrate = parts_ == 1 ? integrate_and_dump : part_means;
        integrate(intake_.samples().at(start), first, step / static_cast<double>(parts_),
                  {&symbols[symbols.size() - parts_ * size], parts_ * size});
        t.next_symbol += number;
        for (size_t i = 0; times_ != nullptr && i < size; ++i) {
            const double centre =
                static_cast<double>(start) + first + (static_cast<double>(i) + 0.5) * step;
            times_->push_back(centre * static_cast<double>(decimation_) - 0.5);
        }
    }

    size_t decimation_;
    double stated_period_;
    size_t parts_ = 1;
    SampleIntake intake_;
    int64_t half_window_;
    int64_t hop_;
    Tuning tuning_;
    std::vector<double> phases_;
    std::optional<RateSearch> search_;
    int64_t rest_ = 0;
    int64_t onset_hops_ = 0;
    int64_t pause_ = kRestAtFirst;
    double searched_energy_ = 0;
    bool has_line_ = false;  // At the last search.
    bool seen_line_ = false;
    bool free_running_ = false;
    double hops_ = 0;
    double tracked_hops_ = 0;
    double stream_end_ = INFINITY;
    std::vector<double>* times_ = nullptr;
};

ClockRecovery::ClockRecovery(double samples_per_symbol, size_t window, bool agile, size_t parts) {
    // A rate that was measured, not set, may fall just short of 2.
    require(samples_per_symbol >= kMinSamplesPerSymbol * (1 - kMaxOffsetPpm * 1e-6) &&
                samples_per_symbol <= kMaxSamplesPerSymbol,
            "clock recovery needs from ", kMinSamplesPerSymbol, " to ", kMaxSamplesPerSymbol,
            " samples a symbol, not ", samples_per_symbol);
    require(window >= kMinWindow && window <= kMaxWindow, "the timing window must be from ",
            kMinWindow, " to ", kMaxWindow, " symbols, not ", window);
    stream_ = std::make_unique<Stream>(samples_per_symbol, window, agile);
    set_parts(parts);
}

void ClockRecovery::set_parts(size_t parts) {
    require(parts >= 1 && parts <= 3, "a symbol can have from 1 to 3 parts, not ", parts);
    stream_->set_parts(parts);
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

bool ClockRecovery::is_free_running() const {
    return stream_->is_free_running();
}

void ClockRecovery::record_times(std::vector<double>* times) {
    stream_->record_times(times);
}

}  // namespace gr::fsofec
