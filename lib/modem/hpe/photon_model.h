#pragma once

#include <gnuradio/fsofec/modem/hpe.h>

#include <array>

#include "modem/hpe/level_meter.h"

namespace gr::fsofec::hpe {

/// Likelihoods from the photons' own times, which know more than their counts in each slot.
///
/// A photon speaks for each slot as much as a pulse there would have made it likelier. So one near
/// an edge counts for both neighbours if the detector jitters, and one between narrow pulses for
/// neither. A slot in which the detector was dead is not held to have been dark. The pulse's shape
/// is that under which the photons are likeliest, whatever symbols they carry.
class PhotonModel {
public:
    explicit PhotonModel(const HpeFormat& format) : format_(format) {}

    /// `times` are in slots, with the first of so many `symbols` starting at `start`. `levels` has
    /// measured the same symbols. Each gets a row in `llrs`.
    void weigh(Span<const double> times, double start, size_t symbols, const LevelMeter& levels,
               bool has_light, Span<float> llrs);
    const PulseShape& shape() const { return shape_; }

private:
    static constexpr size_t kSteps = 128;  // Of a table, in a slot.
    static constexpr size_t kReach = 3;    // In slots.

    /// A photon, or a stretch of dead time, within its symbol.
    struct Event {
        float start;
        float end;
    };

    void measure_dead_time(Span<const double> times);
    void sort_into_symbols(Span<const double> times, double start, size_t symbols);
    void tabulate(const PulseShape& shape);
    /// The photons in a pulse and in a dark slot, as they are detected.
    void set_levels(const PulseShape& shape, double signal, double background);
    void add_symbol(size_t symbol, const PulseShape& shape, Span<float> llrs) const;
    double likelihood(const PulseShape& shape, const LevelMeter& levels);
    /// Returns what it has gained, in nats.
    double improve(double stride, const LevelMeter& levels);

    HpeFormat format_;
    PulseShape shape_;
    size_t frames_ = 0;
    double live_share_ = 1;
    float signal_ = 0;
    std::vector<float> photons_, gaps_, row_;
    std::vector<Event> dead_;
    std::vector<uint32_t> first_photon_, first_dead_;
    std::array<float, kSteps * kReach + 1> density_{}, share_before_{}, evidence_{};
};

}  // namespace gr::fsofec::hpe
