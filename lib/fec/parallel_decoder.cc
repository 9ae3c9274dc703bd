#include <gnuradio/fsofec/fec/parallel_decoder.h>

#include <algorithm>

#include "require.h"

namespace gr::fsofec {
namespace {

// A share fills a decoder's lanes a few times over. Smaller ones would balance better.
constexpr size_t kLargestShare = 128;

const Decoder& first_of(const std::vector<std::shared_ptr<Decoder>>& decoders) {
    require(!decoders.empty() && decoders.size() <= ParallelDecoder::kMaxThreads,
            "the threads must number from 1 to ", ParallelDecoder::kMaxThreads);
    for (const auto& decoder : decoders) {
        require(decoder && decoder->n() == decoders[0]->n() && decoder->k() == decoders[0]->k(),
                "each thread needs a decoder of the same code");
        require(!decoder->inter_frame(),
                "an inter-frame code decodes on one thread, since each word helps the next");
    }
    return *decoders[0];
}

}  // namespace

ParallelDecoder::ParallelDecoder(std::vector<std::shared_ptr<Decoder>> decoders)
    : Decoder(first_of(decoders).n(), first_of(decoders).k(), first_of(decoders).max_effort()),
      decoders_(std::move(decoders)) {
    set_effort(decoders_[0]->effort());
    try {
        for (size_t i = 1; i < decoders_.size(); ++i) {
            threads_.emplace_back([this, i] { serve(*decoders_[i]); });
        }
    } catch (...) {
        stop();
        throw;
    }
}

ParallelDecoder::~ParallelDecoder() {
    stop();
}

void ParallelDecoder::stop() {
    {
        const std::lock_guard lock(work_mutex_);
        stopping_ = true;
    }
    work_offered_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void ParallelDecoder::serve(Decoder& decoder) {
    std::unique_lock lock(work_mutex_);
    while (!stopping_) {
        take_shares(decoder, lock);
        work_offered_.wait(lock, [this] { return stopping_ || taken_ < verdicts_.size(); });
    }
}

void ParallelDecoder::take_shares(Decoder& decoder, std::unique_lock<std::mutex>& lock) {
    while (taken_ < verdicts_.size()) {
        const size_t first = taken_;
        const size_t count = std::min(share_, verdicts_.size() - first);
        taken_ += count;
        lock.unlock();
        decoder.decode(llrs_.subspan(first * n(), count * n()),
                       words_.subspan(first * k(), count * k()), verdicts_.subspan(first, count));
        lock.lock();
        finished_ += count;
        if (finished_ == verdicts_.size()) work_done_.notify_one();
    }
}

void ParallelDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                   Span<Verdict> verdicts) {
    for (const auto& decoder : decoders_) decoder->set_effort(effort());
    std::unique_lock lock(work_mutex_);
    llrs_ = llrs;
    words_ = words;
    verdicts_ = verdicts;
    share_ = std::min(kLargestShare, (verdicts.size() + decoders_.size() - 1) / decoders_.size());
    taken_ = finished_ = 0;
    work_offered_.notify_all();
    take_shares(*decoders_[0], lock);
    work_done_.wait(lock, [this] { return finished_ == verdicts_.size(); });
}

}  // namespace gr::fsofec
