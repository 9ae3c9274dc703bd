#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/random.h>
#include <gnuradio/fsofec/simd.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::fsofec::test {

using Bits = std::vector<uint8_t>;
using Floats = std::vector<float>;

inline Bits random_bits(Random& random, size_t count) {
    Bits bits(count);
    for (uint8_t& bit : bits) bit = random.next() >> 63U;
    return bits;
}

/// Box-Muller, to stay apart from the library's own generator.
inline double normal(Random& random) {
    const double radius = std::sqrt(-2 * std::log(random.uniform()));
    return radius * std::cos(2 * M_PI * random.uniform());
}

/// LLRs of mean magnitude `mean` from an AWGN channel, on the decoders' grid of 1/32.
inline Floats noisy_llrs(Random& random, const Bits& bits, double mean) {
    Floats llrs;
    for (const uint8_t bit : bits) {
        const double llr = (bit != 0 ? mean : -mean) + std::sqrt(2 * mean) * normal(random);
        llrs.push_back(static_cast<float>(std::round(llr * 32) / 32));
    }
    return llrs;
}

inline Bits encode(Encoder&& encoder, const Bits& words) {
    Bits codewords(words.size() / encoder.k() * encoder.n());
    encoder.encode(words, codewords);
    return codewords;
}

struct Decoded {
    Bits words;
    std::vector<Verdict> verdicts;

    bool operator==(const Decoded& other) const {
        return words == other.words && verdicts == other.verdicts;
    }
};

inline Decoded decode(Decoder& decoder, const Floats& llrs) {
    const size_t count = llrs.size() / decoder.n();
    Decoded decoded{Bits(count * decoder.k()), std::vector<Verdict>(count)};
    decoder.decode(llrs, decoded.words, decoded.verdicts);
    return decoded;
}

template <class T>
std::vector<T> row(const std::vector<T>& matrix, size_t index, size_t width) {
    return {matrix.data() + index * width, matrix.data() + (index + 1) * width};
}

template <class Body>
void on_each_instruction_set(Body body) {
    for (const std::string& name : instruction_sets()) {
        SCOPED_TRACE(name);
        force_instruction_set(name);
        body();
    }
    force_instruction_set("");
}

/// Decodes on each instruction set, and checks that all of them agree.
inline Decoded decode_everywhere(Decoder& decoder, const Floats& llrs) {
    Decoded best = decode(decoder, llrs);
    on_each_instruction_set([&] { EXPECT_TRUE(decode(decoder, llrs) == best); });
    return best;
}

/// Calls `push` with pieces of `items` of random lengths up to `longest`.
template <class T, class Push>
void in_pieces(const std::vector<T>& items, size_t longest, Push push) {
    Random random(longest);
    for (size_t done = 0; done < items.size();) {
        const size_t count = std::min(items.size() - done, random.below(longest + 1));
        push(Span<const T>(items.data() + done, count));
        done += count;
    }
}

}  // namespace gr::fsofec::test
