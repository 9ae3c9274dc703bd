#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <vector>

namespace gr::fsofec {

/// No error correction: k bits and their CRC.
class UncodedEncoder : public Encoder {
public:
    UncodedEncoder(size_t k, const Crc& crc);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;

    Crc crc_;
};

class UncodedDecoder : public Decoder {
public:
    UncodedDecoder(size_t k, const Crc& crc);

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;

    Crc crc_;
    std::vector<uint8_t> decisions_;
};

}  // namespace gr::fsofec
