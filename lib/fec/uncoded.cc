#include <gnuradio/fsofec/fec/uncoded.h>

#include <algorithm>

#include "fec/llr.h"
#include "require.h"

namespace gr::fsofec {

UncodedEncoder::UncodedEncoder(size_t k, const Crc& crc) : Encoder(k + crc.width(), k), crc_(crc) {
    require(k > 0, "k must be at least 1");
}

void UncodedEncoder::encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) {
    std::transform(word.begin(), word.end(), codeword.begin(), [](uint8_t b) { return b & 1U; });
    crc_.append(codeword);
}

UncodedDecoder::UncodedDecoder(size_t k, const Crc& crc)
    : Decoder(k + crc.width(), k), crc_(crc), decisions_(n()) {
    require(k > 0, "k must be at least 1");
}

void UncodedDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                  Span<Verdict> verdicts) {
    for (size_t i = 0; i < verdicts.size(); ++i) {
        const auto codeword = llrs.row(i, n());
        std::transform(codeword.begin(), codeword.end(), decisions_.begin(),
                       [](float llr) { return llr > 0; });
        std::copy_n(decisions_.begin(), k(), words.row(i, k()).begin());
        verdicts[i] = is_blank(codeword, k()) ? Verdict::erased : crc_verdict(crc_, decisions_);
    }
}

}  // namespace gr::fsofec
