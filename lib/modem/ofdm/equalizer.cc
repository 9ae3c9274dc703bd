#include "modem/ofdm/equalizer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "modem/common/vector_sums.h"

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
      lanes_(carriers_),
      training_(training_rows_ * 2 * lanes_.width),
      halves_(2 * lanes_.width, 0.5F),
      equalized_(2 * lanes_.width),
      means_(2 * lanes_.width),
      energies_(2 * lanes_.width),
      gains_(carriers_),
      scratch_(carriers_),
      measured_noise_(carriers_),
      noise_shape_(carriers_),
      snrs_(carriers_) {
    const double spacing = 2 * M_PI / static_cast<double>(format.settings().fft_size);
    for (size_t c = 0; c < lanes_.frequencies.size(); ++c) {
        const auto bin = static_cast<double>(format.settings().empty_carriers + c);
        lanes_.frequencies[c] = static_cast<float>(spacing * bin);
    }
    for (size_t i = 0; i < training_rows_; ++i) {
        split(Span<const Point>(format.training()).row(i, carriers_),
              Span<float>(training_).row(i, 2 * lanes_.width));
    }
}

void Equalizer::clear() {
    times_.clear();
}

void Equalizer::add(double time, Span<const Point> carriers) {
    times_.push_back(time);
    rows_.resize(std::max(rows_.size(), times_.size() * 2 * lanes_.width));
    split(carriers, parts(times_.size() - 1));
}

Span<const Point> Equalizer::row(size_t index) const {
    return Span<const Point>(fitted_).row(index, carriers_);
}

Point Equalizer::point(size_t index, size_t carrier) {
    return {parts(index)[carrier], parts(index)[lanes_.width + carrier]};
}

double Equalizer::energy(size_t first, size_t count) const {
    double sum = 0;
    for (size_t i = first; i < first + count; ++i) {
        const Span<const float> own = Span<const float>(rows_).row(i, 2 * lanes_.width);
        sum += dot(own, own.data());
    }
    return sum;
}

Equalizer::Drift Equalizer::training_drift() {
    train();
    const auto& known = format_.training();
    std::fill(scratch_.begin(), scratch_.end(), 0);
    for (size_t i = 1; i < training_rows_; ++i) {
        for (size_t c = 0; c < carriers_; ++c) {
            scratch_[c] += point(i, c) * known[(i - 1) * carriers_ + c] *
                           std::conj(point(i - 1, c) * known[i * carriers_ + c]);
        }
    }
    float drift = 0;
    for (size_t pass = 0; pass < kPasses; ++pass) {
        float turn = 0;
        float weight = kLeastPower;
        for (size_t c = 0; c < carriers_; ++c) {
            const float w = lanes_.frequencies[c];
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
        information += lanes_.frequencies[c] * lanes_.frequencies[c] * snrs_[c];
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
    fitted_.resize(rows * carriers_);
    for (size_t i = 0; i < rows; ++i) {
        advance(i, line.at(times_[i]));
        equalize_row(lanes_, parts(i).data(), equalized_.data());
        join(equalized_, Span<Point>(fitted_).row(i, carriers_));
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
    const size_t rows = times_.size();
    scale_ = std::sqrt((energy(0, rows) + 1e-60) / static_cast<double>(rows * carriers_));
    copy_shifted({rows_.data(), rows * 2 * lanes_.width}, 0, rows_.data(),
                 static_cast<float>(1 / scale_));
    delays_.assign(times_.size(), 0);
    for (size_t i = 0; i < training_rows_; ++i) observe(i);
    estimate(training_rows_);
}

void Equalizer::advance(size_t index, double delay) {
    turn_row(lanes_, delay - std::exchange(delays_[index], delay), parts(index).data());
}

// Adds a row to the sums, and returns how late it still is.
double Equalizer::observe(size_t index) {
    const float* received = parts(index).data();
    equalize_row(lanes_, received, equalized_.data());
    const bool is_known = index < training_rows_;
    for (size_t half = 0; !is_known && half < equalized_.size(); half += lanes_.width) {
        format_.qam().believe({&equalized_[half], carriers_}, snrs_.data(), &means_[half],
                              &energies_[half]);
    }
    const float* means = is_known ? &training_[index * 2 * lanes_.width] : means_.data();
    const float late = add_row(lanes_, received, equalized_.data(), means,
                               (is_known ? halves_ : energies_).data());
    return std::clamp(late, -1.0F, 1.0F);
}

void Equalizer::estimate(size_t rows) {
    for (size_t c = 0; c < carriers_; ++c) {
        const std::complex<double> product(lanes_.products[c], lanes_.products[lanes_.width + c]);
        const double sent = lanes_.sent[c];
        gains_[c] = Point(product / sent);
        const double residue = lanes_.received[c] - std::norm(product) / sent;
        measured_noise_[c] =
            std::max(kLeastPower, static_cast<float>(residue / static_cast<double>(rows - 1)));
    }
    for (auto* sums : {&lanes_.products, &lanes_.sent, &lanes_.received}) {
        std::fill(sums->begin(), sums->end(), 0.0F);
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
        scratch_[c] = std::conj(gains_[c]) / std::max(std::norm(gains_[c]), kLeastPower);
    }
    split(scratch_, lanes_.inverse_gains);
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
    std::copy(snrs_.begin(), snrs_.end(), lanes_.snrs.begin());
}

}  // namespace gr::fsofec::ofdm
