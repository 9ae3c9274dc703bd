#pragma once

#include <gnuradio/fsofec/span.h>

#include <atomic>
#include <cstdint>
#include <mutex>

namespace gr::fsofec {

/// What a decoder knows about the bits that it returns.
enum class Verdict : uint8_t {
    passed,     ///< The CRC or the parity checks hold.
    failed,     ///< They do not; the bits are the best guess.
    erased,     ///< The LLRs held too little information to be worth a full decode.
    unchecked,  ///< The code has no check.
};

/// Turns words of k bits into codewords of n, one bit a byte. Safe to share between threads.
class Encoder {
public:
    Encoder(size_t n, size_t k) : n_(n), k_(k) {}
    virtual ~Encoder() = default;

    size_t n() const { return n_; }
    size_t k() const { return k_; }
    void encode(Span<const uint8_t> words, Span<uint8_t> codewords);

private:
    virtual void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) = 0;

    size_t n_;
    size_t k_;
    std::mutex mutex_;
};

/// Turns n LLRs (positive means 1; NaN counts as 0) into k bits and a verdict, for a batch of
/// codewords. Threads that share one take turns.
class Decoder {
public:
    Decoder(size_t n, size_t k, size_t max_effort = 1) : n_(n), k_(k), max_effort_(max_effort) {}
    virtual ~Decoder() = default;

    size_t n() const { return n_; }
    size_t k() const { return k_; }
    void decode(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts);

    /// The list size or the most iterations. Any thread may set it; the next batch then uses it.
    size_t effort() const { return effort_; }
    size_t max_effort() const { return max_effort_; }
    void set_effort(size_t effort);
    /// Whether a codeword's result may depend on its neighbours in the batch.
    virtual bool inter_frame() const { return false; }

private:
    virtual void decode_batch(Span<const float> llrs, Span<uint8_t> words,
                              Span<Verdict> verdicts) = 0;

    size_t n_;
    size_t k_;
    size_t max_effort_;
    std::atomic<size_t> effort_ = 1;
    std::mutex mutex_;
};

}  // namespace gr::fsofec
