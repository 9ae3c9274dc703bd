#pragma once

namespace gr::fsofec {

/// Where in (low, high) the rising function reaches `target`. The ends are never evaluated.
template <class Function>
double bisect(Function rising, double target, double low, double high) {
    for (int step = 0; step < 64; ++step) {
        const double middle = (low + high) / 2;
        (rising(middle) < target ? low : high) = middle;
    }
    return (low + high) / 2;
}

}  // namespace gr::fsofec
