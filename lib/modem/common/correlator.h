#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

#include "aligned.h"

namespace gr::fsofec {

/// The correlation coefficient between a pattern and a signal, at each offset.
class Correlator {
public:
    static constexpr size_t kMaxOffsets = 4096;

    struct Peak {
        size_t offset;
        double coefficient;
    };

    explicit Correlator(Span<const uint8_t> pattern);

    /// The coefficient of largest magnitude, over at most kMaxOffsets offsets.
    Peak peak(Span<const float> signal);

private:
    std::vector<float> pattern_;
    AlignedVector<float> centred_;
    AlignedVector<float> products_;
};

}  // namespace gr::fsofec
