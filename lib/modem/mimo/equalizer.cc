#include <gnuradio/fsofec/modem/mimo/equalizer.h>

#include <algorithm>
#include <cmath>

#include "channel_matrix.h"
#include "modem/mimo/algebra.h"
#include "modem/mimo/pilot_fit.h"

namespace gr::fsofec::mimo {
namespace {

// Noise that is assumed on top of what is seen, as a share of a channel's power. It keeps the
// equations regular with a dead channel, or with no noise at all.
constexpr double kNoiseFloor = 3e-5;
constexpr size_t kKnownPerUnknown = 3;

}  // namespace

class Equalizer::Impl {
public:
    Impl(const Format& format, const EqualizerSettings& settings)
        : format_(format),
          channels_(settings.receive_channels),
          fit_(format, channels_, settings.linewidth),
          received_(channels_, format.length()),
          equalized_(channels_, format.length()),
          at_known_(channels_, format.known_positions().size()),
          taps_at_known_(channels_ * settings.taps, format.known_positions().size()),
          powers_(channels_) {
        // The centre taps come first, then those at -1, 1, -2, 2 and so on.
        for (ptrdiff_t tap = 0; tap < static_cast<ptrdiff_t>(settings.taps); ++tap) {
            const ptrdiff_t lag = tap % 2 == 0 ? tap / 2 : -(tap + 1) / 2;
            for (size_t k = 0; k < channels_; ++k) taps_.push_back(received_[k].from(lag));
        }
        variables_.assign(taps_at_known_.all().begin(), taps_at_known_.all().end());
        variables_.insert(variables_.end(), fit_.sent().all().begin(), fit_.sent().all().end());
    }

    void equalize(const StreamViews& received, EqualizedFrame& frame) {
        require(received.size() == channels_ && received[0].size() == format_.length(),
                "a frame has ", format_.length(), " symbols on each of ", channels_, " channels");
        for (size_t k = 0; k < channels_; ++k) {
            received_[k].read(received[k]);
            powers_[k] = normalize(received_[k], format_.length());
        }
        gather(received_.all(), at_known_);
        fit_.fit(at_known_, at_known_.length());
        frame.found = false;
        for (size_t k = 0; k < channels_; ++k) frame.found = frame.found || fit_.is_alive(k);
        frame.whole = frame.found && fit_.reaches_both_ends();
        remove_phase_noise();
        Matrix weights(channels_, taps_.size());
        frame.matrix = Matrix(channels_, format_.channels());
        frame.signal_power = frame.noise_power = 0;
        if (frame.found) weights = train(frame);
        mix(weights, taps_, format_.length(), equalized_.all());
        frame.symbols.resize(channels_);
        for (size_t k = 0; k < channels_; ++k) {
            frame.symbols[k].resize(format_.length());
            equalized_[k].write(frame.symbols[k]);
        }
    }

private:
    void gather(Span<const Row> rows, const Rows& out) const {
        const auto& positions = format_.known_positions();
        for (size_t r = 0; r < rows.size(); ++r) {
            const Row target = out[r];
            for (size_t i = 0; i < positions.size(); ++i) target.set(i, rows[r][positions[i]]);
        }
    }

    void remove_phase_noise() {
        for (size_t k = 0; k < channels_; ++k) {
            Row row = received_[k];
            for (const Complex phasor : fit_.phasors(k)) {
                for (size_t i = 0; i < format_.pilot_period(); ++i) {
                    row.set(i, times(row[i], std::conj(phasor)));
                }
                row = row.from(static_cast<ptrdiff_t>(format_.pilot_period()));
            }
        }
    }

    /// Least squares for y(t) + sum of W(l) y(t + l) = H s(t), in W and H at once. The centre tap
    /// is held at I, since a free one would shrink the weak directions that cancellation needs.
    Matrix train(EqualizedFrame& frame) {
        gather(taps_, taps_at_known_);
        const size_t known = taps_at_known_.length();
        const size_t unknowns = variables_.size() - channels_;
        const size_t sides = taps_.size() - channels_;
        const Matrix moments = plus_diagonal(correlate(variables_, variables_, known), kNoiseFloor);
        const Matrix cross = block(moments, 0, channels_, channels_, unknowns);
        const Matrix fitted =
            divide(cross, block(moments, channels_, channels_, unknowns, unknowns));
        const Matrix matrix = block(fitted, 0, sides, channels_, format_.channels());

        // The fit hides some noise on the known symbols, and adds as much on all others.
        const double hidden = static_cast<double>(unknowns) / static_cast<double>(known);
        Matrix noise = product(fitted, adjoint(cross));
        Matrix weights = plus_diagonal(Matrix(channels_, taps_.size()), 1);
        for (size_t k = 0; k < channels_; ++k) {
            for (size_t j = 0; j < channels_; ++j) {
                noise(k, j) = (moments(k, j) - noise(k, j)) * ((1 + hidden) / (1 - hidden));
            }
            for (size_t j = 0; j < sides; ++j) weights(k, channels_ + j) = -fitted(k, j);
        }
        measure(matrix, noise, frame);
        frame.noise_power /= 1 + hidden;
        const Matrix whitening = whitener(noise);
        frame.matrix = product(whitening, matrix);
        return product(whitening, weights);
    }

    void measure(const Matrix& matrix, const Matrix& noise, EqualizedFrame& frame) const {
        const auto lit =
            std::count_if(powers_.begin(), powers_.end(), [](double p) { return p > 0; });
        const Matrix signal = product(matrix, adjoint(matrix));
        for (size_t k = 0; k < channels_; ++k) {
            frame.signal_power += powers_[k] * signal(k, k).real() / format_.channels();
            frame.noise_power += powers_[k] * noise(k, k).real() / lit;
        }
    }

    Format format_;
    size_t channels_;
    PilotFit fit_;
    Rows received_;
    Rows equalized_;
    Rows at_known_;
    Rows taps_at_known_;
    std::vector<Row> taps_;
    std::vector<Row> variables_;
    std::vector<double> powers_;
};

Equalizer::Equalizer(const Format& format, const EqualizerSettings& settings) {
    check_channels(format.channels(), settings.receive_channels);
    require(settings.taps % 2 == 1 && settings.taps <= kMaxTaps,
            "the equalizer needs an odd number of taps, up to ", kMaxTaps);
    require(settings.linewidth >= 0 && settings.linewidth <= 1e-2,
            "the linewidth must be from 0 to 1% of the symbol rate");
    const size_t needed =
        kKnownPerUnknown * (settings.taps * settings.receive_channels + format.channels());
    require(format.known_positions().size() >= needed, "an equalizer of ", settings.taps,
            " taps needs ", needed, " known symbols a frame, and there are ",
            format.known_positions().size());
    impl_ = std::make_unique<Impl>(format, settings);
}

Equalizer::~Equalizer() = default;

void Equalizer::equalize(const StreamViews& received, EqualizedFrame& frame) {
    impl_->equalize(received, frame);
}

}  // namespace gr::fsofec::mimo
