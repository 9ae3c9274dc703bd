#include <gnuradio/fsofec/fec/ldpc.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

#include "fec/ldpc/engine.h"
#include "fec/llr.h"

namespace gr::fsofec {

/// Keeps the engine's lanes busy: a lane takes the next codeword as soon as its own is done.
class LdpcDecoder::Scheduler {
public:
    Scheduler(const LdpcCode& code, std::unique_ptr<ldpc::Engine> engine, bool skip_hopeless)
        : code_(code),
          engine_(std::move(engine)),
          skip_hopeless_(skip_hopeless),
          checked_word_(code.positions().size()) {}

    /// Decodes the `chosen` codewords.
    void decode(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts,
                Span<const size_t> chosen, size_t max_iterations) {
        max_iterations_ = max_iterations;
        const size_t lanes = engine_->lanes();
        std::array<std::optional<Job>, ldpc::kMaxEngineLanes> jobs;
        size_t started = 0;
        for (size_t finished = 0; finished < chosen.size();) {
            for (size_t lane = 0; lane < lanes && started < chosen.size(); ++lane) {
                if (jobs[lane]) continue;
                engine_->load(lane, llrs.row(chosen[started], code_.n()));
                jobs[lane] = Job{chosen[started++], 0};
            }
            if (started < chosen.size()) {
                const size_t soon = std::min(lanes / 2, verdicts.size() - chosen[started]);
                engine_->expect(llrs.subspan(chosen[started] * code_.n(), soon * code_.n()));
            }
            const ldpc::LaneSet unsatisfied = engine_->iterate();
            for (size_t lane = 0; lane < lanes; ++lane) {
                auto& job = jobs[lane];
                if (!job) continue;
                const auto verdict = judge(lane, ((unsatisfied >> lane) & 1U) == 0,
                                           ++job->iterations, llrs.row(job->codeword, code_.n()));
                if (!verdict) continue;
                verdicts[job->codeword] =
                    finish(lane, *verdict, words.row(job->codeword, code_.k()));
                job.reset();
                ++finished;
            }
        }
    }

private:
    struct Job {
        size_t codeword;
        size_t iterations;
    };

    /// Nothing if the codeword needs another iteration.
    std::optional<Verdict> judge(size_t lane, bool satisfied, size_t iterations,
                                 Span<const float> llrs) const {
        const size_t unknowns = checked_word_.size();
        if (iterations == 1 && engine_->is_blank(lane, llrs, unknowns)) return Verdict::erased;
        if (satisfied) return Verdict::passed;
        if (iterations == 1 && skip_hopeless_ && is_hopeless(llrs, unknowns))
            return Verdict::erased;
        if (iterations == max_iterations_) return Verdict::failed;
        return std::nullopt;
    }

    Verdict finish(size_t lane, Verdict verdict, Span<uint8_t> word) {
        engine_->decisions(lane, code_.positions(), checked_word_.data());
        std::copy_n(checked_word_.begin(), word.size(), word.begin());
        const bool crc_objects = verdict == Verdict::passed && !code_.crc().check(checked_word_);
        return crc_objects ? Verdict::failed : verdict;
    }

    LdpcCode code_;
    std::unique_ptr<ldpc::Engine> engine_;
    size_t max_iterations_ = 1;
    bool skip_hopeless_;
    std::vector<uint8_t> checked_word_;
};

LdpcDecoder::LdpcDecoder(const LdpcCode& code, LdpcAlgorithm algorithm, size_t iterations,
                         bool skip_hopeless, const LdpcQuantization& quantization)
    : Decoder(code.n(), code.k(), kMaxIterations) {
    set_effort(iterations);
    auto engine = algorithm == LdpcAlgorithm::layered     ? ldpc::make_layered(code)
                  : algorithm == LdpcAlgorithm::quantized ? ldpc::make_quantized(code, quantization)
                                                          : ldpc::make_sum_product(code);
    scheduler_ = std::make_unique<Scheduler>(code, std::move(engine), skip_hopeless);
    if (algorithm == LdpcAlgorithm::layered) {
        first_pass_ = std::make_unique<Scheduler>(code, ldpc::make_coarse(code), skip_hopeless);
    }
}

LdpcDecoder::~LdpcDecoder() = default;

void LdpcDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                               Span<Verdict> verdicts) {
    // The few codewords that need more would keep all the lanes waiting at the end of a batch.
    constexpr size_t kMostInFirstPass = 20;
    const size_t iterations = effort();
    std::vector<size_t> left(verdicts.size());
    std::iota(left.begin(), left.end(), 0);
    if (first_pass_) {
        first_pass_->decode(llrs, words, verdicts, left, std::min(iterations, kMostInFirstPass));
        const auto has_passed = [verdicts](size_t i) { return verdicts[i] == Verdict::passed; };
        left.erase(std::remove_if(left.begin(), left.end(), has_passed), left.end());
    }
    scheduler_->decode(llrs, words, verdicts, left, iterations);
}

}  // namespace gr::fsofec
