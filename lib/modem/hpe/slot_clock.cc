#include "modem/hpe/slot_clock.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::fsofec::hpe {
namespace {

constexpr size_t kBlockSlots = 256;
constexpr size_t kBins = 4;  // In a slot. The sliding window takes three.
constexpr int64_t kBlocksAtOnce = 16;
constexpr int64_t kFramesAround = 2;
constexpr int64_t kKnotsAFrame = 16;
constexpr double kMostOffset = 500e-6;
// A symbol's repeats are added as far as a clock that is 100 ppm off leaves them in step.
constexpr size_t kLongestComb = 1500;
constexpr double kSignificance = 9;
// At this ratio of the line to its noise, the timing is right to 0.3% of a slot.
constexpr double kSureEnough = 1500;
constexpr int64_t kLeastReach = 8;
constexpr double kLeastBeats = 3;

std::complex<double> turned(double turns) {
    return std::polar(1.0, 2 * M_PI * turns);
}

}  // namespace

SlotClock::SlotClock(const HpeFormat& format, Light& light, bool has_one_sample_a_slot)
    : light_(light),
      is_beat_(has_one_sample_a_slot),
      period_(format.symbol_slots()),
      copies_(std::min(format.repeat(), kLongestComb / period_)),
      frame_blocks_(static_cast<int64_t>(format.frame_slots() / kBlockSlots)) {}

void SlotClock::measure_until(int64_t end) {
    const size_t bins = is_beat_ ? 1 : kBins;
    while (lines_.end() < end) {
        const size_t blocks = std::min(end - lines_.end(), kBlocksAtOnce);
        const size_t length = blocks * kBlockSlots * bins;
        bins_.resize(length + (copies_ - 1) * period_ * bins + 2);
        const int64_t start = lines_.end() * kBlockSlots - (copies_ - 1) / 2 * period_;
        light_.integrate(static_cast<double>(start), 1 / static_cast<double>(bins), bins_);
        window_.assign(bins_.begin(), bins_.begin() + static_cast<ptrdiff_t>(length + 2));
        for (size_t copy = 1; copy < copies_; ++copy) {
            add_scaled(1, {&bins_[copy * period_ * bins], window_.size()}, window_.data());
        }
        for (size_t block = 0; block < blocks; ++block) {
            const Span<const float> own(&window_[block * kBlockSlots * bins],
                                        kBlockSlots * bins + 2);
            is_beat_ ? add_beat(own) : add_squares(own);
        }
    }
}

void SlotClock::add_squares(Span<const float> bins) {
    const float mean = 3 * moments_about(0, bins).sum / static_cast<float>(bins.size());
    std::array<float, kBins> squares{};
    for (size_t start = 0; start < kBlockSlots * kBins; start += kBins) {
        for (size_t i = 0; i < kBins; ++i) {
            const float value = bins[start + i] + bins[start + i + 1] + bins[start + i + 2] - mean;
            squares[i] += value * value;
        }
    }
    // The first window's middle is 3/8 into a slot, and the slot's own at 1/2.
    lines_.append(Complex(squares[0] - squares[2], squares[3] - squares[1]) * turned(0.125));
}

void SlotClock::add_beat(Span<const float> bins) {
    const float mean = moments_about(0, bins).sum / static_cast<float>(bins.size());
    const Complex step = turned(-1 / static_cast<double>(period_));
    Complex phasor = turned(-static_cast<double>(lines_.end() * kBlockSlots % period_) /
                            static_cast<double>(period_));
    Complex guard_line = 0;
    double likeness = 0;
    double power = 1e-60;
    for (size_t i = 0; i < kBlockSlots; ++i, phasor *= step) {
        const double value = bins[i] - mean;
        likeness += value * (bins[i + 1] - bins[i + 2]);
        power += value * value;
        guard_line += value * phasor;
    }
    // It is least where the slots and the samples are in step.
    lines_.append(-likeness / power);
    guard_lines_.append(guard_line);
}

SlotClock::Line SlotClock::find_line(int64_t first, int64_t end) {
    padded_.assign(lines_.at(first), lines_.at(end));
    const auto blocks = static_cast<double>(padded_.size());
    const Complex mean = std::accumulate(padded_.begin(), padded_.end(), Complex()) / blocks;
    for (Complex& value : padded_) value -= is_beat_ ? mean : 0;
    sums_ = padded_;
    size_t size = 256;
    while (size < 3 * padded_.size()) size *= 2;
    padded_.resize(size);
    fft_.fwd(spectrum_, padded_);
    const auto reach = static_cast<size_t>(kMostOffset * kBlockSlots * static_cast<double>(size));
    powers_.clear();
    for (size_t i = size - reach; i <= size + reach; ++i) {
        powers_.push_back(std::norm(spectrum_[i % size]));
    }
    const auto top = std::max_element(powers_.begin() + 1, powers_.end() - 1);
    const double peak = *top;
    const double before = std::sqrt(top[-1]);
    const double after = std::sqrt(top[1]);
    const double bend = 2 * std::sqrt(peak) - before - after;
    const double bin = static_cast<double>(top - powers_.begin()) - static_cast<double>(reach) +
                       (bend > 0 ? std::clamp((after - before) / (2 * bend), -1.0, 1.0) : 0);
    const auto median = powers_.begin() + static_cast<ptrdiff_t>(reach);
    std::nth_element(powers_.begin(), median, powers_.end());
    const double noise = *median / M_LN2;
    Line line{bin / static_cast<double>(size), noise / blocks,
              peak > noise * (kSignificance + std::log(static_cast<double>(reach)))};
    if (is_beat_) check_beat(first, line, 2 * std::sqrt(peak) / blocks, mean.real());
    if (line.is_seen) {
        const double weight = std::min(peak / noise, 1e6);
        weights_ += weight;
        weighted_frequency_ += weight * line.frequency;
    }
    return line;
}

void SlotClock::check_beat(int64_t first, Line& line, double amplitude, double mean) const {
    const size_t blocks = sums_.size();
    line.is_seen = line.is_seen && -mean > 0.3 * amplitude &&
                   std::fabs(line.frequency) * static_cast<double>(blocks) > kLeastBeats;
    std::array<Complex, 2> either_way{};
    for (size_t i = 0; i < blocks; ++i) {
        const Complex phasor =
            turned(line.frequency * static_cast<double>(i) / static_cast<double>(period_));
        either_way[0] += guard_lines_.at(first)[i] * std::conj(phasor);
        either_way[1] += guard_lines_.at(first)[i] * phasor;
    }
    if (std::norm(either_way[1]) > std::norm(either_way[0])) line.frequency = -line.frequency;
}

double SlotClock::phase_at(int64_t block, int64_t first, const Line& line) const {
    const auto blocks = static_cast<int64_t>(sums_.size()) - 1;
    // A beat has a mirror image, which only a window of whole periods is free of.
    const auto least =
        is_beat_ ? std::lround(kLeastBeats / std::fabs(line.frequency)) : kLeastReach;
    for (int64_t reach = least;; reach += reach / 2) {
        const int64_t low = std::clamp<int64_t>(block - first - reach, 0, blocks);
        const int64_t high = std::clamp<int64_t>(block - first + reach, 0, blocks);
        const Complex sum = sums_[high] - sums_[low];
        if (high - low == blocks ||
            std::norm(sum) > kSureEnough * line.noise * static_cast<double>(high - low)) {
            return std::arg(sum) / (2 * M_PI) + line.frequency * static_cast<double>(block - first);
        }
    }
}

bool SlotClock::next(bool is_last, std::vector<Knot>& knots) {
    const double blocks = light_.end() / kBlockSlots;
    int64_t end = done_ + (1 + kFramesAround) * frame_blocks_;
    if (is_last ? static_cast<double>(done_) >= blocks
                : light_.end() < static_cast<double>(end * kBlockSlots + kLongestComb)) {
        return false;
    }
    end = std::min(end, static_cast<int64_t>(blocks));
    const int64_t first = std::max<int64_t>(0, done_ - kFramesAround * frame_blocks_);
    measure_until(end);
    const Line line = end > first ? find_line(first, end) : Line{0, 0, false};
    if (line.is_seen) {
        frequency_ = line.frequency;
        const Complex step = turned(-frequency_);
        Complex phasor = turned(-frequency_ / 2);
        Complex sum = 0;
        for (Complex& value : sums_) {
            sum += std::exchange(value, sum) * phasor;
            phasor *= step;
        }
        sums_.push_back(sum);
    }
    frames_ += 1;
    seen_ += line.is_seen ? 1 : 0;
    knots.clear();
    for (int64_t i = 0; i <= kKnotsAFrame; ++i) {
        const int64_t block = done_ + frame_blocks_ * i / kKnotsAFrame;
        const auto time = static_cast<double>(block * kBlockSlots);
        double slots = latest_.slots + (time - latest_.time) * (1 + frequency_ / kBlockSlots);
        if (line.is_seen && (i > 0 || block == 0)) {
            slots += std::remainder(time + phase_at(block, first, line) - slots, 1);
        }
        knots.push_back(latest_ = {time, slots});
    }
    done_ += frame_blocks_;
    lines_.release_before(first);
    guard_lines_.release_before(first);
    return true;
}

double SlotClock::offset_ppm() const {
    return weights_ > 0 ? 1e6 * weighted_frequency_ / weights_ / kBlockSlots : NAN;
}

}  // namespace gr::fsofec::hpe
