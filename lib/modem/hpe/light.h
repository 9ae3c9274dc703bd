// What the detector has seen. Times are in nominal slots from the start of the stream.
#pragma once

#include "modem/common/sample_intake.h"

namespace gr::fsofec::hpe {

class Light {
public:
    virtual ~Light() = default;

    virtual void push(Span<const float> input) = 0;
    virtual double end() const = 0;
    /// The light in each of a row of intervals, `step` long. They may reach beyond the stream.
    virtual void integrate(double start, double step, Span<float> sums) = 0;
    virtual void release_before(double time) = 0;
    virtual uint64_t invalid_inputs() const = 0;
};

/// Each sample stands for the level through its whole interval.
class SampledLight : public Light {
public:
    explicit SampledLight(double samples_per_slot);

    void push(Span<const float> input) override;
    double end() const override { return static_cast<double>(samples_.end()) / per_slot_; }
    void integrate(double start, double step, Span<float> sums) override;
    void release_before(double time) override;
    uint64_t invalid_inputs() const override { return intake_.invalid_samples(); }

    /// The sums are about this, so that floats keep their precision under any offset.
    float origin() const { return origin_; }

private:
    SampleIntake intake_;
    History<float>& samples_;
    double per_slot_;
    float origin_ = 0;
    std::vector<double> running_;
};

class PhotonLight : public Light {
public:
    /// A pause of more than `longest_gap` slots is cut short, since nothing outlasts it.
    PhotonLight(double samples_per_slot, double longest_gap)
        : per_slot_(samples_per_slot), longest_gap_(longest_gap) {}

    void push(Span<const float> gaps) override;
    double end() const override { return now_; }
    void integrate(double start, double step, Span<float> sums) override;
    void release_before(double time) override;
    uint64_t invalid_inputs() const override { return invalid_; }

    Span<const double> between(double start, double end) const {
        return within(times_, start, end);
    }

    static Span<const double> within(const History<double>& times, double start, double end);
    static void release(History<double>& times, double before);

private:
    double per_slot_;
    double longest_gap_;
    double now_ = 0;
    History<double> times_;
    uint64_t invalid_ = 0;
};

}  // namespace gr::fsofec::hpe
