#pragma once

#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/span.h>

#include <vector>

namespace gr::fsofec {

/// A detector of single photons. They arrive at random, at a rate that follows the light. After
/// each that it detects it is blind for its dead time, and then it reports the time with an error.
class PhotonCounter {
public:
    static constexpr double kMostPhotons = 1000;

    struct Settings {
        /// Mean photons in a slot: for a light of 1, and added to any light.
        double photons;
        double background = 0;
        /// In slots. The jitter is Gaussian, and this is its standard deviation.
        double jitter = 0;
        double dead_time = 0;
    };

    PhotonCounter(double samples_per_slot, const Settings& settings, uint64_t seed);

    void restart(uint64_t seed);
    /// Appends the photons' times, in order and in samples from the start of the stream.
    void detect(Span<const float> light, bool is_last, std::vector<double>& times);
    /// Both append a count for each sample instead.
    void push(Span<const float> light, std::vector<float>& counts) { count(light, false, counts); }
    void finish(std::vector<float>& counts) { count({}, true, counts); }

private:
    void count(Span<const float> light, bool is_last, std::vector<float>& counts);
    void arrive(double time);
    /// No later photon can be reported before this.
    double settled(bool is_last) const;

    Settings per_sample_;
    Random random_{0};
    double samples_ = 0;
    double counted_ = 0;
    /// The mean number of photons that is left until the next.
    double until_next_ = 0;
    double blind_until_ = 0;
    std::vector<double> held_, times_;
};

}  // namespace gr::fsofec
