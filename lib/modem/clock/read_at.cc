#include <gnuradio/fsofec/modem/trained_equalizer.h>

#include <algorithm>
#include <cmath>

#include "modem/common/interpolator.h"
#include "require.h"

namespace gr::fsofec {
namespace {

void interpolate(Span<const float> samples, Span<const double> times, Span<float> readings) {
    static const Interpolator kInterpolator(1, 0.43);
    const int64_t margin = kInterpolator.reach() + 1;
    History<float> padded(-margin);
    padded.append(margin, samples[0]);
    padded.append(samples);
    padded.append(margin, samples[samples.size() - 1]);
    const auto last = static_cast<double>(samples.size() - 1);
    for (size_t i = 0; i < times.size(); ++i) {
        kInterpolator.read(padded, 0, std::clamp(times[i], 0.0, last), 1, readings.subspan(i, 1));
    }
}

void average(Span<const float> samples, Span<const double> times, double width,
             Span<float> readings) {
    std::vector<double> sums(samples.size());
    for (size_t i = 1; i < sums.size(); ++i) sums[i] = sums[i - 1] + samples[i - 1];
    const auto last = static_cast<double>(samples.size() - 1);
    const auto area_before = [&](double time) {
        const auto whole = static_cast<size_t>(std::clamp(time + 0.5, 0.0, last));
        return sums[whole] + (time + 0.5 - static_cast<double>(whole)) * samples[whole];
    };
    for (size_t i = 0; i < times.size(); ++i) {
        const double area = area_before(times[i] + width / 2) - area_before(times[i] - width / 2);
        readings[i] = static_cast<float>(area / width);
    }
}

}  // namespace

std::vector<float> read_at(Span<const float> samples, Span<const double> times, double width) {
    require(!samples.empty(), "there are no samples to read");
    require(std::all_of(times.begin(), times.end(), [](double t) { return std::isfinite(t); }) &&
                std::isfinite(width),
            "the times and the width must be finite");
    std::vector<float> readings(times.size());
    if (width > 1) {
        average(samples, times, width, readings);
    } else {
        interpolate(samples, times, readings);
    }
    return readings;
}

}  // namespace gr::fsofec
