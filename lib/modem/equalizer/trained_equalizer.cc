#include <gnuradio/fsofec/modem/trained_equalizer.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "modem/common/vector_sums.h"
#include "modem/equalizer/rows.h"
#include "require.h"

namespace gr::fsofec {
namespace {

using equalizer::Rows;
constexpr size_t kFeedback = TrainedEqualizer::kFeedback;
constexpr size_t kFarthestFactor = 2;

/// Four values a symbol would make too many products to learn, so pairs are averaged.
size_t factors_for(size_t values) {
    require(values >= 1 && values <= TrainedEqualizer::kMaxValues,
            "an equalizer takes 1 to 4 values a symbol, not ", values);
    return values == 4 ? 2 : values;
}

void feed_back(Span<const double> taps, Span<const float> levels, Span<const float> gains,
               Span<float> output) {
    const auto unused = static_cast<size_t>(
        std::find_if(taps.begin(), taps.end(), [](double tap) { return tap != 0; }) - taps.begin());
    const std::vector<float> weights(taps.begin(), taps.end());
    std::vector<float> thresholds(levels.size());
    for (size_t i = 1; i < levels.size(); ++i) thresholds[i] = (levels[i - 1] + levels[i]) / 2;
    std::vector<float> decisions(kFeedback + output.size());
    for (size_t i = 0; i < output.size(); ++i) {
        float value = output[i];
        for (size_t k = unused; k < kFeedback; ++k) value += weights[k] * decisions[i + k];
        size_t level = 0;
        for (size_t step = levels.size() / 2; step > 0; step /= 2) {
            level += step * static_cast<size_t>(value > gains[i] * thresholds[level + step]);
        }
        decisions[kFeedback + i] = gains[i] * levels[level];
        output[i] = value;
    }
}

}  // namespace

struct TrainedEqualizer::State {
    explicit State(size_t values_per_symbol)
        : per_symbol(values_per_symbol),
          factors(factors_for(per_symbol)),
          linear(per_symbol, 2 * kReach + 1),
          products(factors * (kFarthestFactor * factors + 1), 2 * kProductReach + 1) {
        for (size_t apart = 0; apart <= kFarthestFactor * factors; ++apart) {
            distances.insert(distances.end(), factors,
                             static_cast<double>(apart) / static_cast<double>(factors));
        }
    }

    void multiply(Span<const float> values) {
        means.resize(values.size() / per_symbol * factors);
        if (factors == per_symbol) {
            std::copy(values.begin(), values.end(), means.begin());
        } else {
            average_groups(values, means);
        }
        products.resize(linear.symbols());
        for (size_t place = 0; place < distances.size(); ++place) {
            const size_t apart = place / factors;
            const float* early =
                &means[(kReach - kProductReach) * factors + place % factors - apart / 2];
            const Span<float> row = products.row(place);
            for (size_t i = 0; i < row.size(); ++i) {
                row[i] = early[i * factors] * early[i * factors + apart];
            }
        }
    }

    size_t per_symbol;
    size_t factors;
    Rows linear;
    Rows products;
    std::vector<double> distances;
    std::vector<float> means;
};

TrainedEqualizer::TrainedEqualizer(size_t values_per_symbol)
    : state_(std::make_unique<State>(values_per_symbol)) {}

TrainedEqualizer::~TrainedEqualizer() = default;

const std::vector<double>& TrainedEqualizer::product_distances() const {
    return state_->distances;
}

size_t TrainedEqualizer::taps() const {
    return state_->linear.taps() + state_->products.taps() + 1 + kFeedback;
}

size_t TrainedEqualizer::symbols() const {
    return state_->linear.symbols();
}

void TrainedEqualizer::load(Span<const float> values) {
    require(values.size() % state_->per_symbol == 0 && values.size() >= state_->linear.taps(),
            "the values must be those of whole symbols, and fill the filter");
    state_->linear.deal(values, 0, 1);
    state_->multiply(values);
}

std::vector<double> TrainedEqualizer::sums(Span<const float> sent) {
    require(symbols() > 0 && sent.size() == symbols() + kFeedback,
            "the sent symbols must be those that are loaded, and ", kFeedback, " before them");
    Rows constant(1, 1);
    constant.deal(std::vector<float>(symbols(), 1), 0, 1);
    Rows known(1, kFeedback + 1);
    known.deal(sent, 0, 1);
    const std::array<const Rows*, 4> parts{&state_->linear, &state_->products, &constant, &known};
    Eigen::MatrixXd all(taps() + 1, taps() + 1);
    Eigen::Index top = 0;
    for (size_t first = 0; first < parts.size(); ++first) {
        Eigen::Index left = top;
        for (size_t second = first; second < parts.size(); ++second) {
            const Eigen::MatrixXd block = parts[first]->cross(*parts[second]);
            all.block(top, left, block.rows(), block.cols()) = block;
            left += block.cols();
        }
        top += static_cast<Eigen::Index>(parts[first]->taps());
    }
    all.triangularView<Eigen::StrictlyLower>() = all.transpose().eval();
    return {all.data(), all.data() + all.size()};
}

std::vector<float> TrainedEqualizer::equalize(Span<const double> taps, Span<const float> levels,
                                              Span<const float> gains) {
    require(symbols() > 0 && taps.size() == this->taps() && gains.size() == symbols() &&
                !levels.empty() && (levels.size() & (levels.size() - 1)) == 0,
            "it takes ", this->taps(), " taps, 2^n levels, and a gain for each loaded symbol");
    const auto is_used = [](Span<const double> part) {
        return std::any_of(part.begin(), part.end(), [](double tap) { return tap != 0; });
    };
    std::vector<float> output(symbols(), static_cast<float>(taps[taps.size() - kFeedback - 1]));
    std::vector<float> part;
    size_t first = 0;
    for (Rows* rows : {&state_->linear, &state_->products}) {
        if (const auto own = taps.subspan(first, rows->taps()); is_used(own)) {
            rows->filter(Eigen::Map<const equalizer::Taps>(own.data(), own.size()), part);
            add_scaled(1, part, output.data());
        }
        first += rows->taps();
    }
    if (const auto own = taps.subspan(first + 1, kFeedback); is_used(own)) {
        feed_back(own, levels, gains, output);
    }
    return output;
}

}  // namespace gr::fsofec
