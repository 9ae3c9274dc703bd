#include <gnuradio/fsofec/channel/pulse_response.h>

#include <algorithm>
#include <cmath>

#include "require.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/pulse_response.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Independent sums hide the latency of adding.
constexpr size_t kSums = 8;

/// A lane holds an output, so each is the same sum in the same order wherever it falls.
void weigh_lags(const float* in, Span<const float> weights, const size_t* lags, Span<float> out) {
    const hn::ScalableTag<float> d;
    const size_t lanes = hn::Lanes(d);
    size_t i = 0;
    for (; i + kSums * lanes <= out.size(); i += kSums * lanes) {
        // The constructor of a std::array would lack the instruction set that a NEON vector needs.
        decltype(hn::Zero(d)) sums[kSums];
        for (auto& sum : sums) sum = hn::Zero(d);
        for (size_t tap = 0; tap < weights.size(); ++tap) {
            const auto weight = hn::Set(d, weights[tap]);
            const float* from = in + i - lags[tap];
            for (size_t j = 0; j < kSums; ++j) {
                sums[j] = hn::Add(sums[j], hn::Mul(weight, hn::LoadU(d, from + j * lanes)));
            }
        }
        for (size_t j = 0; j < kSums; ++j) hn::StoreU(sums[j], d, &out[i + j * lanes]);
    }
    for (; i < out.size(); ++i) {
        float sum = 0;
        for (size_t tap = 0; tap < weights.size(); ++tap) {
            sum += weights[tap] * *(in + i - lags[tap]);
        }
        out[i] = sum;
    }
}

}  // namespace gr::fsofec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec {
namespace {

HWY_EXPORT(weigh_lags);

// Input is taken in pieces that stay in the cache.
constexpr size_t kPiece = 4096;

}  // namespace

PulseResponse::PulseResponse(double sample_rate, double bandwidth, const std::vector<float>& taps)
    : sample_rate_(sample_rate), has_pole_(bandwidth != 0), pole_(sample_rate, bandwidth, 0) {
    require(taps.size() <= kMaxTaps, "a response can have at most ", kMaxTaps, " taps, not ",
            taps.size());
    for (size_t lag = 0; lag < taps.size(); ++lag) {
        require(std::isfinite(taps[lag]), "the response's taps must be finite numbers");
        if (taps[lag] == 0) continue;
        weights_.push_back(taps[lag]);
        lags_.push_back(lag);
    }
    require(taps.empty() || !lags_.empty(), "the response's taps are all 0");
    if (!lags_.empty()) history_.resize(lags_.back() + kPiece);
    restart();
}

void PulseResponse::set_bandwidth(double bandwidth) {
    const std::lock_guard lock(mutex_);
    pole_ = FrontEnd(sample_rate_, bandwidth, 0);
    has_pole_ = bandwidth != 0;
}

void PulseResponse::restart() {
    const std::lock_guard lock(mutex_);
    pole_.restart();
    std::fill(history_.begin(), history_.end(), 0.0F);
    filled_ = 0;
}

void PulseResponse::process(Span<const float> sent, Span<float> received) {
    require(sent.size() == received.size(), "the response gives a sample for each that it takes");
    const std::lock_guard lock(mutex_);
    if (has_pole_) {
        pole_.process(sent, received);
    } else if (sent.data() != received.data()) {
        std::copy(sent.begin(), sent.end(), received.begin());
    }
    if (!lags_.empty()) filter(received);
}

void PulseResponse::filter(Span<float> samples) {
    for (size_t done = 0; done < samples.size();) {
        if (filled_ == kPiece) {
            std::copy(history_.begin() + kPiece, history_.end(), history_.begin());
            filled_ = 0;
        }
        const auto piece = samples.subspan(done, std::min(kPiece - filled_, samples.size() - done));
        float* newest = &history_[lags_.back() + filled_];
        std::copy(piece.begin(), piece.end(), newest);
        HWY_DYNAMIC_DISPATCH(weigh_lags)(newest, weights_, lags_.data(), piece);
        filled_ += piece.size();
        done += piece.size();
    }
}

}  // namespace gr::fsofec
#endif
