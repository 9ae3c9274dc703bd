#include <gnuradio/fsofec/modem/mimo/detector.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "channel_matrix.h"
#include "modem/mimo/algebra.h"
#include "modem/mimo/pulse.h"
#include "modem/mimo/rows.h"

namespace gr::fsofec::mimo {
namespace {

// Symbols at a time: all their rows stay in the first-level cache.
constexpr size_t kBatch = 128;
// Against the strongest channel. Less noise would make a singular matrix lose all precision.
constexpr double kLeastNoise = 1e-9;
constexpr double kLeastGain = 1e-6;

/// tanh to within 1e-4, in a form that the compiler vectorizes.
float quick_tanh(float x) {
    x = x > 4.97F ? 4.97F : x;
    x = x < -4.97F ? -4.97F : x;
    const float square = x * x;
    return x * (135135 + square * (17325 + square * (378 + square))) /
           (135135 + square * (62370 + square * (3150 + square * 28)));
}

Matrix columns_of(const Matrix& matrix, const std::vector<uint32_t>& columns) {
    Matrix chosen(matrix.rows, columns.size());
    for (size_t row = 0; row < matrix.rows; ++row) {
        for (size_t i = 0; i < columns.size(); ++i) chosen(row, i) = matrix(row, columns[i]);
    }
    return chosen;
}

}  // namespace

class Detector::Impl {
public:
    explicit Impl(Detection detection) : detection_(detection) {}

    void set_channel(const Matrix& matrix, double noise_variance) {
        double strongest = 1e-20;
        for (const auto& value : matrix.values) strongest = std::max(strongest, std::norm(value));
        const double noise = std::max(noise_variance, kLeastNoise * strongest);
        receive_ = matrix.rows;
        order.clear();
        stages_.clear();
        sinr.assign(matrix.columns, 0);
        std::vector<uint32_t> left = first_indices(matrix.columns);
        while (!left.empty()) {
            const Matrix present =
                columns_of(matrix, cancels() ? left : first_indices(sinr.size()));
            const Matrix filters =
                adjoint(divide(present, plus_diagonal(product(adjoint(present), present), noise)));
            // The gain of an MMSE filter on its own channel is SINR / (1 + SINR).
            const Matrix gains = product(filters, present);
            const auto gain = [&](size_t i) { return gains(i, i).real(); };
            if (!cancels()) {
                for (const uint32_t channel : left) add_stage(matrix, filters, channel, channel);
                break;
            }
            size_t best = 0;
            // Rounding must not choose between two polarizations that are equally good.
            for (size_t i = 1; i < left.size(); ++i) {
                if (1 - gain(i) < (1 - gain(best)) * (1 - 1e-6)) best = i;
            }
            add_stage(matrix, filters, best, left[best]);
            left.erase(left.begin() + static_cast<ptrdiff_t>(best));
        }
        rows_.resize(receive_ + order.size(), kBatch);
        doubts_.resize(order.size() * kBatch);
    }

    void detect(const StreamViews& received, const StreamSpans& estimates,
                const StreamSpans& llrs) {
        require(receive_ > 0, "the detector has no channel matrix yet");
        require(received.size() == receive_, "the matrix has ", receive_, " rows, but there are ",
                received.size(), " receive channels");
        const size_t total = received[0].size();
        for (const StreamSpans* streams : {&estimates, &llrs}) {
            require(streams->size() == order.size() && streams->front().size() == total,
                    "the outputs must be ", order.size(), " streams of ", total, " symbols");
        }
        for (size_t first = 0; first < total; first += kBatch) {
            const size_t count = std::min(kBatch, total - first);
            for (size_t k = 0; k < receive_; ++k) rows_[k].read(received[k].subspan(first, count));
            for (size_t stage = 0; stage < order.size(); ++stage) {
                const Matrix& weights = stages_[stage];
                const Span<const Row> result = rows_.all().subspan(receive_ + stage, 1);
                mix(weights, rows_.all().subspan(0, weights.columns), count, result);
                result[0].write({&estimates[order[stage]][first], count});
                decide(stage, {&llrs[order[stage]][first], count});
            }
        }
    }

    std::vector<uint32_t> order;
    std::vector<double> sinr;

private:
    bool cancels() const { return detection_ != Detection::mmse; }

    /// A stage weighs the received symbols, and then the decisions of the stages before it.
    void add_stage(const Matrix& matrix, const Matrix& filters, size_t row, uint32_t channel) {
        const Matrix filter = block(filters, row, 0, 1, receive_);
        const Matrix response = product(filter, matrix);
        const double gain = response(0, channel).real();
        Matrix weights(1, receive_ + (cancels() ? order.size() : 0));
        if (gain > kLeastGain) {
            sinr[channel] = gain / std::max(1 - gain, kLeastNoise / kMaxChannels);
            for (size_t i = 0; i < weights.columns; ++i) {
                weights(0, i) =
                    (i < receive_ ? filter(0, i) : -response(0, order[i - receive_])) / gain;
            }
        }
        stages_.push_back(std::move(weights));
        order.push_back(channel);
    }

    /// Replace a stage's estimates by what later stages are to cancel.
    void decide(size_t stage, Span<Complex> llrs) {
        const Row row = rows_[receive_ + stage];
        const auto noise = static_cast<float>(1 / std::max(sinr[order[stage]], kLeastGain));
        if (detection_ != Detection::soft_sic) {
            const float scale = 4 * kQpskLevel / noise;
            for (size_t i = 0; i < llrs.size(); ++i) llrs[i] = row[i] * scale;
            for (float* part : {row.re, row.im}) {
                for (size_t i = 0; i < kBatch; ++i) part[i] = std::copysign(kQpskLevel, part[i]);
            }
            return;
        }
        std::array<float, kBatch> scales{};
        scales.fill(noise);
        for (size_t earlier = 0; earlier < stage; ++earlier) {
            const auto leak = static_cast<float>(std::norm(stages_[stage](0, receive_ + earlier)));
            for (size_t i = 0; i < kBatch; ++i) scales[i] += leak * doubts_[earlier * kBatch + i];
        }
        for (float& scale : scales) scale = 4 * kQpskLevel / scale;
        for (size_t i = 0; i < llrs.size(); ++i) llrs[i] = row[i] * scales[i];
        for (float* part : {row.re, row.im}) {
            for (size_t i = 0; i < kBatch; ++i)
                part[i] = kQpskLevel * quick_tanh(part[i] * scales[i] / 2);
        }
        for (size_t i = 0; i < kBatch; ++i) {
            const float doubt = 1 - row.re[i] * row.re[i] - row.im[i] * row.im[i];
            doubts_[stage * kBatch + i] = doubt > 0 ? doubt : 0;
        }
    }

    Detection detection_;
    size_t receive_ = 0;
    std::vector<Matrix> stages_;
    Rows rows_;
    /// The variance of each symbol that has been cancelled.
    std::vector<float> doubts_;
};

Detector::Detector(Detection detection) : impl_(std::make_unique<Impl>(detection)) {}

Detector::~Detector() = default;

void Detector::set_channel(const Matrix& matrix, double noise_variance) {
    check_matrix(matrix);
    require(noise_variance >= 0 && noise_variance < 1e24,
            "the noise variance must be a finite number, and not negative");
    impl_->set_channel(matrix, noise_variance);
}

const std::vector<uint32_t>& Detector::order() const {
    return impl_->order;
}

const std::vector<double>& Detector::sinr() const {
    return impl_->sinr;
}

void Detector::detect(const StreamViews& received, const StreamSpans& estimates,
                      const StreamSpans& llrs) {
    impl_->detect(received, estimates, llrs);
}

}  // namespace gr::fsofec::mimo
