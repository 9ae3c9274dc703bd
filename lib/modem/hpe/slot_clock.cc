#include "modem/hpe/slot_clock.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::fsofec::hpe {
namespace {

constexpr size_t kBlockSlots = 256;
constexpr size_t kBins = 4;  // In a slot. The sliding window takes three.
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

SlotClock::SlotClock(const HpeFormat& format, Light& light, double samples_per_slot)
    : light_(light),
      is_beat_(samples_per_slot == 1),
      may_mirror_(is_beat_ || std::fabs(samples_per_slot - 2) < 0.01),
      period_(format.symbol_slots()),
      copies_(std::min(format.repeat(), kLongestComb / period_)),
      frame_blocks_(static_cast<int64_t>(format.frame_slots() / kBlockSlots)) {}

void SlotClock::measure_until(int64_t end) {
    const size_t bins = is_beat_ ? 1 : kBins;
    const size_t comb_blocks = 1 + (copies_ - 1) * period_ / kBlockSlots;
    while (lines_.end() < end) {
        const size_t blocks = std::min<size_t>(end - lines_.end(), comb_blocks);
        // On a fixed grid, the bins would beat with the samples, and make a line out of noise.
        const double dither = is_beat_ ? 0 : random_.uniform() / kBins;
        const size_t length = blocks * kBlockSlots * bins;
        bins_.resize(length + (copies_ - 1) * period_ * bins + 2);
        const int64_t start = lines_.end() * kBlockSlots - (copies_ - 1) / 2 * period_;
        light_.integrate(static_cast<double>(start) + dither, 1 / static_cast<double>(bins), bins_);
        window_.assign(bins_.begin(), bins_.begin() + static_cast<ptrdiff_t>(length + 2));
        for (size_t copy = 1; copy < copies_; ++copy) {
            add_scaled(1, {&bins_[copy * period_ * bins], window_.size()}, window_.data());
        }
        for (size_t block = 0; block < blocks; ++block) {
            const Span<const float> own(&window_[block * kBlockSlots * bins],
                                        kBlockSlots * bins + 2);
            is_beat_ ? add_beat(own) : add_squares(own, dither);
            if (may_mirror_) add_guard_line(own);
        }
    }
}

void SlotClock::add_squares(Span<const float> bins, double shift) {
    const float mean = 3 * moments_about(0, bins).sum / static_cast<float>(bins.size());
    std::array<float, kBins> squares{};
    for (size_t start = 0; start < kBlockSlots * kBins; start += kBins) {
        for (size_t i = 0; i < kBins; ++i) {
            const float value = bins[start + i] + bins[start + i + 1] + bins[start + i + 2] - mean;
            squares[i] += value * value;
        }
    }
    // The first window's middle is 3/8 into a slot, and the slot's own at 1/2.
    lines_.append(Complex(squares[0] - squares[2], squares[3] - squares[1]) *
                  turned(0.125 - shift));
}

void SlotClock::add_beat(Span<const float> bins) {
    const float mean = moments_about(0, bins).sum / static_cast<float>(bins.size());
    double likeness = 0;
    double power = 1e-60;
    for (size_t i = 0; i < kBlockSlots; ++i) {
        const double value = bins[i] - mean;
        likeness += value * (bins[i + 1] - bins[i + 2]);
        power += value * value;
    }
    // It is least where the slots and the samples are in step.
    lines_.append(-likeness / power);
}

void SlotClock::add_guard_line(Span<const float> bins) {
    const size_t width = bins.size() / kBlockSlots;
    const float mean =
        static_cast<float>(width) * moments_about(0, bins).sum / static_cast<float>(bins.size());
    const auto period = static_cast<double>(period_);
    const Complex step = turned(-1 / period);
    Complex phasor =
        turned(-static_cast<double>(guard_lines_.end() * kBlockSlots % period_) / period);
    Complex sum = 0;
    for (size_t i = 0; i < kBlockSlots; ++i, phasor *= step) {
        sum += double{std::accumulate(&bins[i * width], &bins[(i + 1) * width], -mean)} * phasor;
    }
    guard_lines_.append(sum);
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
    const double mirror = powers_.rbegin()[top - powers_.begin()];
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
    line.has_mirror =
        may_mirror_ && mirror > peak / 4 && std::fabs(line.frequency) * blocks > kLeastBeats;
    if (line.has_mirror) line.frequency = signed_frequency(first, line.frequency);
    // Pulses that drift across the samples make them alike on the whole, too.
    if (is_beat_) line.is_seen &= line.has_mirror && -mean.real() > 0.6 * std::sqrt(peak) / blocks;
    if (line.is_seen) {
        const double weight = std::min(peak / noise, 1e6);
        weights_ += weight;
        weighted_frequency_ += weight * line.frequency;
    }
    return line;
}

double SlotClock::signed_frequency(int64_t first, double frequency) const {
    std::array<Complex, 2> either_way{};
    for (size_t i = 0; i < sums_.size(); ++i) {
        const Complex phasor =
            turned(frequency * static_cast<double>(i) / static_cast<double>(period_));
        either_way[0] += guard_lines_.at(first)[i] * std::conj(phasor);
        either_way[1] += guard_lines_.at(first)[i] * phasor;
    }
    return std::norm(either_way[1]) > std::norm(either_way[0]) ? -frequency : frequency;
}

double SlotClock::phase_at(int64_t block, int64_t first, const Line& line) const {
    const auto blocks = static_cast<int64_t>(sums_.size()) - 1;
    // Only a window of whole periods is free of a mirror image.
    const auto least =
        line.has_mirror ? std::lround(kLeastBeats / std::fabs(line.frequency)) : kLeastReach;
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
