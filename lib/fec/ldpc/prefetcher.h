#pragma once

#include <gnuradio/fsofec/span.h>

namespace gr::fsofec::ldpc {

/// Brings the next codewords' LLRs into the second cache, a little at a time, while a decoder works
/// on others. Waiting for them would take half as long as decoding them.
class Prefetcher {
public:
    explicit Prefetcher(Span<const float> llrs) : next_(llrs.begin()), end_(llrs.end()) {}

    template <size_t Lines>
    void fetch() {
        constexpr size_t kLine = 64 / sizeof(float);
        if (static_cast<size_t>(end_ - next_) < Lines * kLine) return;
        for (size_t i = 0; i < Lines; ++i) __builtin_prefetch(next_ + i * kLine, 0, 2);
        next_ += Lines * kLine;
    }

private:
    const float* next_;
    const float* end_;
};

}  // namespace gr::fsofec::ldpc
