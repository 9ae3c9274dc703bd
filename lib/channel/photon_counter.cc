#include <gnuradio/fsofec/channel/photon_counter.h>

#include <algorithm>
#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

constexpr double kFarthestJitter = 6;
// Light that is far too bright would take time without end.
constexpr float kBrightest = 100;

}  // namespace

PhotonCounter::PhotonCounter(double samples_per_slot, const Settings& settings, uint64_t seed)
    : per_sample_{settings.photons / samples_per_slot, settings.background / samples_per_slot,
                  settings.jitter * samples_per_slot, settings.dead_time * samples_per_slot} {
    require(samples_per_slot > 0 && std::isfinite(samples_per_slot), "a slot must have samples");
    for (const double photons : {settings.photons, settings.background}) {
        require(photons >= 0 && photons <= kMostPhotons, "a slot can have from 0 to ", kMostPhotons,
                " photons, not ", photons);
    }
    require(settings.jitter >= 0 && settings.jitter <= 100,
            "the jitter must be from 0 to 100 slots, not ", settings.jitter);
    require(settings.dead_time >= 0 && settings.dead_time <= 1e6,
            "the dead time must be from 0 to a million slots, not ", settings.dead_time);
    restart(seed);
}

void PhotonCounter::restart(uint64_t seed) {
    // The fading takes the same seed.
    random_ = Random(Random(seed).ahead(7).next());
    samples_ = counted_ = blind_until_ = 0;
    until_next_ = -std::log(random_.uniform());
    held_.clear();
}

void PhotonCounter::arrive(double time) {
    if (time < blind_until_) return;
    blind_until_ = time + per_sample_.dead_time;
    if (per_sample_.jitter > 0) {
        const double radius =
            std::min(std::sqrt(-2 * std::log(random_.uniform())), kFarthestJitter);
        time += per_sample_.jitter * radius * std::cos(2 * M_PI * random_.uniform());
    }
    if (time >= 0) held_.push_back(time);
}

double PhotonCounter::settled(bool is_last) const {
    return is_last ? samples_ : std::floor(samples_ - kFarthestJitter * per_sample_.jitter);
}

void PhotonCounter::detect(Span<const float> light, bool is_last, std::vector<double>& times) {
    for (const float level : light) {
        const double rate = per_sample_.background +
                            per_sample_.photons * (level > 0 ? std::min(level, kBrightest) : 0);
        for (; until_next_ < rate; until_next_ -= std::log(random_.uniform())) {
            arrive(samples_ + until_next_ / rate);
        }
        until_next_ -= rate;
        samples_ += 1;
    }
    if (per_sample_.jitter > 0) std::sort(held_.begin(), held_.end());
    const auto end = std::lower_bound(held_.begin(), held_.end(), settled(is_last));
    times.insert(times.end(), held_.begin(), end);
    held_.erase(held_.begin(), end);
}

void PhotonCounter::count(Span<const float> light, bool is_last, std::vector<float>& counts) {
    times_.clear();
    detect(light, is_last, times_);
    const size_t first = counts.size();
    const double end = std::max(counted_, settled(is_last));
    counts.resize(first + static_cast<size_t>(end - counted_));
    for (const double time : times_) counts[first + static_cast<size_t>(time - counted_)] += 1;
    counted_ = end;
}

}  // namespace gr::fsofec
