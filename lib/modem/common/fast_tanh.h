#pragma once

namespace gr::fsofec {

/// A Pade approximation, good to 0.001.
inline float fast_tanh(float x) {
    x = x > -3.6F ? x : -3.6F;
    x = x < 3.6F ? x : 3.6F;
    const float square = x * x;
    return x * (945 + square * (105 + square)) / (945 + square * (420 + square * 15));
}

}  // namespace gr::fsofec
