#include "modem/equalizer/acquisition.h"

#include <gnuradio/fsofec/modem/pulse_equalizer.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

// Contrasts: that of 18 dB, where no bit in 10^7 is wrong, of 3 dB, and of 8 dB.
constexpr double kClear = 1.05;
constexpr double kOpenEye = 0.012;
constexpr double kSureStart = 0.12;
// The least gain in contrast: 0.4 dB at high SNR, and as a share, 0.25 dB at low.
constexpr double kLeastGain = 0.046;
constexpr double kLeastGainShare = 0.13;
// Multiples of the weakest block's rms.
constexpr float kOnset = 1.25F;
constexpr float kDark = 1.08F;
constexpr size_t kLeastBitsPerTap = 8;

constexpr int kGuessSteps = 6;
constexpr int kFinalSteps = 5;
// Predicting this much of the power is more than pilots explain.
constexpr double kColoured = 0.12;
constexpr double kMaxDrift = 1100e-6;
constexpr std::array kDriftGuesses{0.0, 2e-4, -2e-4, 4e-4, -4e-4, 6e-4, -6e-4, 9e-4, -9e-4};

bool gains(double contrast, double over, size_t bits, size_t taps) {
    // Training gains half a nat for each tap on anything, even on noise, and later loses as much.
    const double by_chance = 0.5 * static_cast<double>(taps) / static_cast<double>(bits);
    return contrast - over - by_chance >
           std::max(1.5 * by_chance, std::min(kLeastGain, kLeastGainShare * over));
}

/// About local means, so that the step at which light comes adds nothing.
float local_rms(Span<const float> values) {
    constexpr size_t kPiece = 256;
    float energy = 0;
    for (size_t piece = 0; piece < values.size() / kPiece; ++piece) {
        energy += moments_about(0, values.row(piece, kPiece)).scatter(kPiece);
    }
    return std::sqrt(std::max(energy, 0.0F) / static_cast<float>(values.size()));
}

}  // namespace

Acquisition::Acquisition(const Shape& shape, Input& input)
    : shape_(shape), input_(input), trainer_(shape), plain_(shape.plain()) {}

double Acquisition::contrast_of(const Taps& taps, const Timing& timing, size_t bits) {
    trainer_.window().load(input_, timing, bits);
    trainer_.restart();
    return trainer_.apply(taps);
}

bool Acquisition::is_clear(const Timing& timing, size_t bits) {
    return contrast_of(plain_, timing, bits) > kClear;
}

Timing Acquisition::block_at(const Timing& timing, size_t block) const {
    return timing.later(static_cast<double>(block * kBlock * shape_.per_bit));
}

Acquisition::Light Acquisition::find_light(const Timing& timing, size_t bits) {
    const size_t blocks = bits / kBlock;
    std::array<float, PulseEqualizer::kMaxTraining / kBlock> rms{};
    Light light{0, bits, 0};
    for (size_t block = 0; block < blocks; ++block) {
        trainer_.window().load(input_, block_at(timing, block), kBlock);
        trainer_.window().filter(plain_, plain_output_);
        rms[block] = trainer_.window().scale() * local_rms(plain_output_);
        // Among equals the first is best, since a drift is followed from there.
        if (rms[block] > 1.05F * rms[light.strongest]) light.strongest = block;
    }
    const float weakest = *std::min_element(rms.begin(), rms.begin() + std::max<size_t>(blocks, 1));
    if (rms[light.strongest] <= kOnset * weakest) return light;
    const auto is_dark = [&](size_t block) { return rms[block] < kDark * weakest; };
    size_t end = blocks;
    // The block in which the light comes or goes is partly dark.
    while (light.first < light.strongest && is_dark(std::max<size_t>(light.first, 1) - 1))
        ++light.first;
    while (end - 1 > light.strongest && is_dark(std::min(end, blocks - 1))) --end;
    light.bits = (end == blocks ? bits : end * kBlock) - light.first * kBlock;
    return light;
}

bool Acquisition::starts_late(const Timing& timing, size_t bits) {
    return find_light(timing, bits).first > 2 && contrast_of(plain_, timing, kBlock) < kOpenEye &&
           !whiten(timing, kBlock);
}

/// A prediction error filter undoes a channel that only lags, and is a fair start for any other.
/// Returns whether the signal is coloured enough for it to differ from the plain filter.
bool Acquisition::whiten(const Timing& timing, size_t bits) {
    trainer_.window().load(input_, timing, bits);
    trainer_.window().filter(plain_, plain_output_);
    std::array<float, 3> lags{};
    sliding_products({plain_output_.data(), bits - 2}, plain_output_.data(), lags);
    const double first = lags[1] / lags[0];
    const double second = (lags[2] / lags[0] - first * first) / (1 - first * first);
    if (!(std::fabs(first) < 1 && std::fabs(second) < 1)) return false;
    const auto bit = static_cast<Eigen::Index>(shape_.per_bit);
    const Eigen::Index size = plain_.size();
    whitening_ = plain_;
    whitening_.head(size - bit) -= first * (1 - second) * plain_.tail(size - bit);
    whitening_.head(size - 2 * bit) -= second * plain_.tail(size - 2 * bit);
    return 1 - (1 - first * first) * (1 - second * second) > kColoured;
}

/// Returns the contrast, or 0 if the filter has found something other than data.
double Acquisition::train(Setting& setting, size_t bits, int steps, bool keeps_time) {
    const double stated_step = setting.timing.step;
    double contrast = contrast_of(setting.taps, setting.timing, bits);
    for (int step = 0; step < steps; ++step) {
        if (keeps_time && step > 0) {
            const double growth = trainer_.lateness(setting.taps).growth;
            const double faster = 1 + growth / static_cast<double>(bits * shape_.per_bit);
            if (std::fabs(setting.timing.step * faster / stated_step - 1) < kMaxDrift / 2) {
                setting.timing = setting.timing.later(-growth / 2);
                setting.timing.step *= faster;
            }
        }
        trainer_.update(setting.taps, false);
        if (keeps_time) trainer_.window().load(input_, setting.timing, bits);
        trainer_.restart();
        const double last = std::exchange(contrast, trainer_.apply(setting.taps));
        if (step > 0 && std::fabs(contrast - last) < 0.01 * contrast) break;
    }
    return trainer_.decisions().look_random() ? contrast : 0;
}

double Acquisition::try_guesses(const Timing& timing, size_t bits, const Request& request) {
    double best = 0;
    const auto attempt = [&](const Taps& taps, const Timing& start, double enough) {
        guess_.taps = taps;
        guess_.timing = start;
        const double contrast = train(guess_, bits, kGuessSteps, request.keeps_time);
        // The earlier guesses are the likelier to keep the slots' places.
        if (contrast <= std::min(1.03 * best, enough)) return;
        best = contrast;
        best_ = guess_;
    };
    bool coloured = false;
    for (const double drift : kDriftGuesses) {
        for (size_t skip = 0; skip < shape_.per_bit; skip += shape_.per_slot) {
            Timing start = timing.later(static_cast<double>(skip));
            if (request.keeps_time) start.step = request.stated_step * (1 + drift);
            attempt(plain_, start, INFINITY);
            if (!whiten(start, bits)) continue;
            coloured = true;
            // Four shifts of a PRBS can add up to two levels, and a plain start may find those.
            attempt(whitening_, start, shape_.per_bit == shape_.per_slot ? kSureStart : INFINITY);
        }
        if (!request.keeps_time || !coloured || best > kSureStart) break;
    }
    // Noise alone gets this far.
    return coloured || best * static_cast<double>(bits) > 0.8 * static_cast<double>(shape_.taps())
               ? best
               : 0;
}

/// Goes back by whole bits, at the timing's own pace, to the first one from `start` on.
void Acquisition::rewind(Timing& timing, const Timing& start) const {
    const auto per_bit = static_cast<double>(shape_.per_bit);
    const double ahead =
        static_cast<double>(timing.origin - start.origin) + timing.fraction - start.fraction;
    timing = timing.later(-per_bit * std::floor(ahead / timing.step / per_bit + 0.125));
}

void Acquisition::match_plain(size_t bits) {
    constexpr size_t kReach = 8;
    trainer_.window().filter(plain_, plain_output_);
    const Span<const float> output = trainer_.output();
    std::array<float, 2 * kReach> lags{};
    sliding_products(output.subspan(kReach, bits - 2 * kReach), plain_output_.data(), lags);
    const auto [lowest, highest] = std::minmax_element(lags.begin(), lags.end());
    const double gain =
        std::sqrt(dot(plain_output_, plain_output_.data()) / dot(output, output.data()));
    best_.taps *= -*lowest > *highest ? -gain : gain;
}

Acquisition::Verdict Acquisition::choose(const Request& request) {
    if (request.bits < kLeastBitsPerTap * shape_.taps()) return Verdict::keep;
    const Light light = find_light(request.in_use.timing, request.bits);
    const Timing timing = block_at(request.in_use.timing, light.first);
    const size_t bits = trained_bits_ = light.bits;
    double plain = 0;
    for (size_t skip = 0; skip < shape_.per_bit; skip += shape_.per_slot) {
        plain = std::max(plain, contrast_of(plain_, timing.later(static_cast<double>(skip)), bits));
    }
    const double in_use =
        request.equalizing ? contrast_of(request.in_use.taps, timing, bits) : plain;
    // With a drift to follow, the filter must stay in use.
    const Verdict otherwise = plain > kSureStart && plain > in_use && !request.keeps_time
                                  ? Verdict::plain
                                  : Verdict::keep;

    const Timing block = block_at(request.in_use.timing, light.strongest);
    if (!request.keeps_time && !request.equalizing && plain > kOpenEye &&
        !whiten(block, std::min(bits, kBlock))) {
        // One step then shows what there is to gain, which is most often nothing.
        best_ = {plain_, timing};
        const double stepped = train(best_, bits, 1, false);
        if (!gains(plain + 1.3 * (stepped - plain), plain, bits, shape_.taps())) return otherwise;
    }
    if (try_guesses(block, std::min(bits, kBlock), request) <= 0) return otherwise;
    rewind(best_.timing, timing);
    const double trained = train(best_, bits, kFinalSteps, request.keeps_time);
    if (!gains(trained, std::max(plain, in_use), bits, shape_.taps())) return otherwise;
    match_plain(bits);
    trained_from_ = best_.timing;
    rewind(best_.timing, request.in_use.timing);
    return Verdict::trained;
}

}  // namespace gr::fsofec::equalizer
