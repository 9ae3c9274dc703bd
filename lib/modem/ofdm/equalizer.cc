#include "modem/ofdm/equalizer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::fsofec::ofdm {
namespace {

using Point = Qam::Point;

constexpr size_t kPasses = 3;
constexpr size_t kGainNeighbours = 2;
constexpr size_t kNoiseNeighbours = 4;
constexpr size_t kNoiseFrames = 16;
// A known clock counts as much as about ten symbols of timing do.
constexpr double kSteadyWeight = 100;
// Rows are scaled to a power of 1, so this caps the SNR at 60 dB.
constexpr float kLeastPower = 1e-6F;

float mean(const std::vector<float>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0F) / static_cast<float>(values.size());
}

}  // namespace

/// A least-squares line whose slope is drawn towards 0.
class Equalizer::Line {
public:
    explicit Line(double stiffness) : xx_(stiffness) {}

    void add(double x, double y) {
        const double dx = x - mean_x_;
        mean_x_ += dx / ++count_;
        mean_y_ += (y - mean_y_) / count_;
        xx_ += dx * (x - mean_x_);
        xy_ += dx * (y - mean_y_);
    }
    double slope() const { return xy_ / xx_; }
    double at(double x) const { return mean_y_ + slope() * (x - mean_x_); }
    void set_mean(double y) { mean_y_ = y; }

private:
    double count_ = 0, mean_x_ = 0, mean_y_ = 0, xx_, xy_ = 0;
};

Equalizer::Equalizer(const OfdmFormat& format)
    : format_(format),
      carriers_(format.settings().carriers),
      training_rows_(format.settings().training_symbols),
      sums_(carriers_),
      gains_(carriers_),
      inverse_gains_(carriers_),
      scratch_(carriers_),
      measured_noise_(carriers_),
      noise_shape_(carriers_),
      snrs_(carriers_) {
    const double spacing = 2 * M_PI / static_cast<double>(format.settings().fft_size);
    for (size_t c = 0; c < carriers_; ++c) {
        const auto bin = static_cast<double>(format.settings().empty_carriers + c);
        frequencies_.push_back(static_cast<float>(spacing * bin));
    }
}

void Equalizer::clear() {
    rows_.clear();
    times_.clear();
}

void Equalizer::add(double time, Span<const Point> carriers) {
    rows_.insert(rows_.end(), carriers.begin(), carriers.end());
    times_.push_back(time);
}

Span<const Point> Equalizer::row(size_t index) const {
    return Span<const Point>(rows_).row(index, carriers_);
}

Span<Point> Equalizer::writable_row(size_t index) {
    return Span<Point>(rows_).row(index, carriers_);
}

Equalizer::Drift Equalizer::training_drift() {
    train();
    const auto& known = format_.training();
    std::fill(scratch_.begin(), scratch_.end(), 0);
    for (size_t i = carriers_; i < known.size(); ++i) {
        const size_t before = i - carriers_;
        scratch_[i % carriers_] += rows_[i] * known[before] * std::conj(rows_[before] * known[i]);
    }
    float drift = 0;
    for (size_t pass = 0; pass < kPasses; ++pass) {
        float turn = 0;
        float weight = kLeastPower;
        for (size_t c = 0; c < carriers_; ++c) {
            const float w = frequencies_[c];
            turn += w * (scratch_[c] * std::polar(1.0F, w * drift)).imag();
            weight += w * w * std::abs(scratch_[c]);
        }
        drift -= turn / weight;
    }
    for (size_t i = 0; i < training_rows_; ++i) advance(i, drift * times_[i]);
    for (size_t i = 0; i < training_rows_; ++i) observe(i);
    estimate(training_rows_);
    double information = kLeastPower;
    for (size_t c = 0; c < carriers_; ++c) {
        information += frequencies_[c] * frequencies_[c] * snrs_[c];
    }
    return {drift, 1 / std::sqrt(information) / static_cast<double>(training_rows_ - 1)};
}

double Equalizer::fit(bool steady) {
    train();
    const size_t rows = times_.size();
    const double stiffness = steady ? kSteadyWeight : 1e-3;
    Line line(stiffness);
    for (size_t pass = 0; pass < kPasses; ++pass) {
        Line next(stiffness);
        for (size_t i = 0; i < rows; ++i) {
            // At first, only the rows so far can predict the timing well enough for decisions.
            if (pass > 0 || i >= training_rows_) advance(i, (pass > 0 ? line : next).at(times_[i]));
            next.add(times_[i], delays_[i] + observe(i));
        }
        estimate(rows);
        line = next;
        // The new gains have taken up the delay that all rows share.
        line.set_mean(std::accumulate(delays_.begin(), delays_.end(), 0.0) /
                      static_cast<double>(rows));
    }
    for (size_t i = 0; i < rows; ++i) {
        advance(i, line.at(times_[i]));
        const auto points = writable_row(i);
        for (size_t c = 0; c < carriers_; ++c) points[c] *= inverse_gains_[c];
    }
    return line.slope();
}

void Equalizer::remember_noise() {
    remembered_ = std::min(remembered_ + 1, kNoiseFrames);
    const float level = mean(measured_noise_);
    for (size_t c = 0; c < carriers_; ++c) {
        noise_shape_[c] +=
            (measured_noise_[c] / level - noise_shape_[c]) / static_cast<float>(remembered_);
    }
}

void Equalizer::train() {
    double power = 1e-60;
    for (const Point point : rows_) power += std::norm(std::complex<double>(point));
    scale_ = std::sqrt(power / static_cast<double>(rows_.size()));
    for (Point& point : rows_) point *= static_cast<float>(1 / scale_);
    delays_.assign(times_.size(), 0);
    for (size_t i = 0; i < training_rows_; ++i) observe(i);
    estimate(training_rows_);
}

void Equalizer::advance(size_t index, double delay) {
    const double change = delay - std::exchange(delays_[index], delay);
    const double spacing = 2 * M_PI / static_cast<double>(format_.settings().fft_size);
    const auto turn = std::polar(1.0, spacing * change);
    auto phase = std::polar(1.0, frequencies_[0] * change);
    for (Point& point : writable_row(index)) {
        point *= Point(phase);
        phase *= turn;
    }
}

// Adds a row to the sums, and returns how late it still is.
double Equalizer::observe(size_t index) {
    const auto received = row(index);
    float turn = 0;
    float weight = kLeastPower;
    for (size_t c = 0; c < carriers_; ++c) {
        const Point equalized = received[c] * inverse_gains_[c];
        const Qam::Belief sent = index < training_rows_
                                     ? Qam::Belief{format_.training()[index * carriers_ + c], 1}
                                     : format_.qam().believe(equalized, snrs_[c]);
        sums_[c].product += received[c] * std::conj(sent.mean);
        sums_[c].sent += sent.energy;
        sums_[c].received += std::norm(received[c]);
        const float lever = frequencies_[c] * snrs_[c];
        turn += lever * (equalized * std::conj(sent.mean)).imag();
        weight += lever * frequencies_[c] * std::norm(sent.mean);
    }
    return std::clamp(-turn / weight, -1.0F, 1.0F);
}

void Equalizer::estimate(size_t rows) {
    for (size_t c = 0; c < carriers_; ++c) {
        const Sums sums = std::exchange(sums_[c], {});
        gains_[c] = Point(sums.product / sums.sent);
        const double residue = sums.received - std::norm(sums.product) / sums.sent;
        measured_noise_[c] =
            std::max(kLeastPower, static_cast<float>(residue / static_cast<double>(rows - 1)));
    }
    smooth_gains(rows);
    set_snrs(rows);
}

// Moves each gain towards the mean of its neighbours, as far as noise explains their differences.
void Equalizer::smooth_gains(size_t rows) {
    Point turn = kLeastPower;
    for (size_t c = 1; c < carriers_; ++c) turn += gains_[c] * std::conj(gains_[c - 1]);
    turn = std::polar(1.0F, std::arg(turn));
    float roughness = 0;
    float expected = 0;
    for (size_t c = 0; c < carriers_; ++c) {
        const size_t reach = std::min({kGainNeighbours, c, carriers_ - 1 - c});
        Point sum = gains_[c];
        Point phase = 1;
        for (size_t away = 1; away <= reach; ++away) {
            phase *= turn;
            sum += gains_[c - away] * phase + gains_[c + away] * std::conj(phase);
        }
        const auto count = static_cast<float>(2 * reach + 1);
        scratch_[c] = sum / count - gains_[c];
        roughness += std::norm(scratch_[c]);
        expected += measured_noise_[c] / static_cast<float>(rows) * (1 - 1 / count);
    }
    const float share = expected / std::max(roughness, expected);
    for (size_t c = 0; c < carriers_; ++c) {
        gains_[c] += share * scratch_[c];
        inverse_gains_[c] = std::conj(gains_[c]) / std::max(std::norm(gains_[c]), kLeastPower);
    }
}

void Equalizer::set_snrs(size_t rows) {
    // A few rows say too little about one carrier's noise.
    const size_t reach = rows < 4 * kNoiseNeighbours ? kNoiseNeighbours : 0;
    const float level = mean(measured_noise_);
    const auto frames = static_cast<float>(remembered_);
    for (size_t c = 0; c < carriers_; ++c) {
        const float* first = &measured_noise_[c - std::min(c, reach)];
        const float* end = measured_noise_.data() + std::min(c + reach + 1, carriers_);
        const float now = std::accumulate(first, end, 0.0F) / static_cast<float>(end - first);
        snrs_[c] = std::norm(gains_[c]) * (frames + 1) / (now + frames * level * noise_shape_[c]);
    }
}

}  // namespace gr::fsofec::ofdm
