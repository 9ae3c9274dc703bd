// What the decoders share: the fixed-point LLR, and telling when a codeword is beyond help.
#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <cstdint>

namespace gr::fsofec {

/// Inside the decoders an LLR is an int16 in steps of 1/32, and positive means 0.
constexpr float kLlrSteps = 32.0F;
constexpr int16_t kMaxChannelLlr = 2047;

/// Successive cancellation does with an int8 in steps of 1/4.
constexpr float kCoarseLlrSteps = 4.0F;

/// No result is further from 0 than `limit`.
void quantize_llrs(Span<const float> llrs, int16_t* fixed, int16_t limit = kMaxChannelLlr);
/// The same with `steps` to an LLR of 1. Returns how many results are not 0.
size_t quantize_llrs(Span<const float> llrs, int8_t* coarse, int8_t limit = INT8_MAX,
                     float steps = kCoarseLlrSteps);

/// Fewer than `bits` LLRs say anything. Such input decodes to the all-zero word, which would
/// pass the checks of any linear code.
bool is_blank(Span<const float> llrs, size_t bits);

/// The LLRs, if they are true ones, carry clearly less information than `bits`.
bool is_hopeless(Span<const float> llrs, size_t bits);

inline Verdict crc_verdict(const Crc& crc, Span<const uint8_t> word) {
    if (crc.width() == 0) return Verdict::unchecked;
    return crc.check(word) ? Verdict::passed : Verdict::failed;
}

}  // namespace gr::fsofec
