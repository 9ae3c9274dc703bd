#pragma once

#include <gnuradio/fsofec/modem/hpe.h>

namespace gr::fsofec::hpe {

/// Signal, background and noise, with no decision on any symbol.
///
/// The guard slots show the background, and whatever the other slots have beyond it is the pulse.
/// A detector that counts photons has more noise where it is lit. How much more shows in the
/// variance of whole symbols and in the skew of the guard slots, and gives the size of a photon.
class LevelMeter {
public:
    static constexpr size_t kBlockSymbols = 64;

    LevelMeter(const HpeFormat& format, bool counts_photons)
        : order_(format.order()),
          period_(format.symbol_slots()),
          copies_(format.repeat()),
          counts_photons_(counts_photons) {}

    /// `slots` holds whole symbols, with their repeats added up.
    void measure(Span<const float> slots);

    /// A pulse's height at one of those symbols.
    double amplitude(size_t symbol) const;
    double mean_amplitude() const { return amplitude_; }
    double off_level() const { return off_level_; }
    double noise_variance() const { return variance_; }
    /// 0 unless it is clearly there.
    double photon_size() const;
    /// The guard slots are clearly darker than the rest.
    bool shows_pulses() const { return shows_pulses_; }
    /// The log-likelihood that a unit of light adds to a slot, under a pulse of this height.
    double slope(double amplitude) const;

private:
    /// Sums over frames, with the older ones fading out.
    struct ShotNoise {
        double weights = 0;
        double excess = 0;
        double guard_slots = 0;
        double second = 0;
        double third = 0;
    };

    /// How many to leave out at each end of a guard.
    size_t spoiled_guards(Span<const float> slots);
    void update_photon_size(const ShotNoise& frame);

    size_t order_;
    size_t period_;
    size_t copies_;
    bool counts_photons_;
    std::vector<double> amplitudes_, backgrounds_, smooth_;
    double amplitude_ = 0;
    double off_level_ = 0;
    double variance_ = 0;
    double spill_variance_ = 0;
    bool shows_pulses_ = false;
    ShotNoise shot_;
    double photon_size_ = 0;
    double sure_photon_size_ = 0;
};

}  // namespace gr::fsofec::hpe
