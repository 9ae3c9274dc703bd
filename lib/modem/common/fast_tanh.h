#pragma once

namespace gr::fsofec {

constexpr float kFastTanhLimit = 3.6F;

/// A Pade approximation, good to 0.001.
inline float fast_tanh(float x) {
    x = x > -kFastTanhLimit ? x : -kFastTanhLimit;
    x = x < kFastTanhLimit ? x : kFastTanhLimit;
    const float square = x * x;
    return x * (945 + square * (105 + square)) / (945 + square * (420 + square * 15));
}

}  // namespace gr::fsofec
