#pragma once

#include "modem/equalizer/trainer.h"

namespace gr::fsofec::equalizer {

/// Chooses between the plain matched filter, the filter in use, and one trained from scratch.
class Acquisition {
public:
    /// Bits are put out in blocks of this many, and first guesses are tried on one.
    static constexpr size_t kBlock = 4096;

    enum class Verdict : uint8_t { keep, plain, trained };

    struct Request {
        Setting in_use;
        bool equalizing;
        size_t bits;
        bool keeps_time;
        double stated_step;
    };

    Acquisition(const Shape& shape, Input& input);

    /// The eye is so wide that no filter is needed.
    bool is_clear(const Timing& timing, size_t bits);
    /// These bits begin with darkness, so those a block later are better to train on.
    bool starts_late(const Timing& timing, size_t bits);
    Verdict choose(const Request& request);

    /// After the verdict `trained`: it starts up to a bit later than the setting in use, and its
    /// output has the plain filter's power and sign.
    const Setting& trained() const { return best_; }
    /// Loads the bits that it was trained on.
    void load_training(Window& window) const { window.load(input_, trained_from_, trained_bits_); }

private:
    /// What is left of a window without the darkness at its ends. Blocks count from its start.
    struct Light {
        size_t first;
        size_t bits;
        size_t strongest;
    };

    double contrast_of(const Taps& taps, const Timing& timing, size_t bits);
    Timing block_at(const Timing& timing, size_t block) const;
    Light find_light(const Timing& timing, size_t bits);
    void rewind(Timing& timing, const Timing& start) const;
    bool whiten(const Timing& timing, size_t bits);
    double train(Setting& setting, size_t bits, int steps, bool keeps_time);
    double try_guesses(const Timing& timing, size_t bits, const Request& request);
    void match_plain(size_t bits);

    Shape shape_;
    Input& input_;
    Trainer trainer_;
    Taps plain_, whitening_;
    Setting guess_, best_;
    Timing trained_from_{};
    size_t trained_bits_ = 0;
    std::vector<float> plain_output_;
};

}  // namespace gr::fsofec::equalizer
