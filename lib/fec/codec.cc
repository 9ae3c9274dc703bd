#include <gnuradio/fsofec/fec/codec.h>

#include "require.h"

namespace gr::fsofec {

void Encoder::encode(Span<const uint8_t> words, Span<uint8_t> codewords) {
    const size_t count = words.size() / k_;
    require(words.size() == count * k_ && codewords.size() == count * n_,
            "the encoder takes whole words of ", k_, " bits, and gives ", n_, " for each");
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < count; ++i) encode_word(words.row(i, k_), codewords.row(i, n_));
}

void Decoder::set_effort(size_t effort) {
    require(effort >= 1 && effort <= max_effort_, "the list size or iterations must be from 1 to ",
            max_effort_, ", not ", effort);
    effort_ = effort;
}

void Decoder::decode(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) {
    require(llrs.size() == verdicts.size() * n_ && words.size() == verdicts.size() * k_,
            "the decoder takes whole codewords of ", n_, " LLRs, and gives ", k_, " bits for each");
    const std::lock_guard lock(mutex_);
    decode_batch(llrs, words, verdicts);
}

}  // namespace gr::fsofec
