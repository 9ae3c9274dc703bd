#pragma once

#include <gnuradio/fsofec/fec/codec.h>

#include <condition_variable>
#include <memory>
#include <thread>
#include <vector>

namespace gr::fsofec {

/// Shares each batch among like decoders, each on a thread of its own, the caller's among them.
/// The words keep their order. The codewords must not depend on one another.
class ParallelDecoder : public Decoder {
public:
    static constexpr size_t kMaxThreads = 256;

    explicit ParallelDecoder(std::vector<std::shared_ptr<Decoder>> decoders);
    ~ParallelDecoder() override;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;
    void serve(Decoder& decoder);
    /// Decodes shares until none is left. The lock is held before and after.
    void take_shares(Decoder& decoder, std::unique_lock<std::mutex>& lock);
    void stop();

    std::vector<std::shared_ptr<Decoder>> decoders_;
    std::vector<std::thread> threads_;
    std::mutex work_mutex_;
    std::condition_variable work_offered_, work_done_;
    Span<const float> llrs_;
    Span<uint8_t> words_;
    Span<Verdict> verdicts_;
    size_t share_ = 1;
    size_t taken_ = 0;
    size_t finished_ = 0;
    bool stopping_ = false;
};

}  // namespace gr::fsofec
