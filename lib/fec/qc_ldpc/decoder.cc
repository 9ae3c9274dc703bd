#include <gnuradio/fsofec/fec/qc_ldpc.h>

#include <algorithm>
#include <utility>

#include "fec/llr.h"
#include "fec/qc_ldpc/layers.h"

namespace gr::fsofec {
namespace {

// Asking whether a codeword is hopeless costs about so many iterations, so easy ones are not asked.
constexpr size_t kIterationsOnTrust = 5;

template <class Belief>
bool converges(qc::Layers<Belief>& layers, size_t iterations) {
    for (; iterations > 0; --iterations) {
        if (qc::iterate(layers)) return true;
    }
    return false;
}

}  // namespace

class QcLdpcDecoder::Passes {
public:
    Passes(const QcLdpcCode& code, bool skip_hopeless)
        : code_(code),
          skip_hopeless_(skip_hopeless),
          coarse_(code),
          fine_(code),
          checked_word_(code.k() + code.crc().width()) {
        for (const auto [first, length] : code.shortened()) {
            std::fill_n(&coarse_.channel[first], length, INT8_MAX);
            std::fill_n(&fine_.channel[first], length, qc::kShortenedFineBit);
        }
    }

    Verdict decode(Span<const float> llrs, Span<uint8_t> word, size_t iterations) {
        const Verdict verdict = decide(llrs, iterations);
        std::copy_n(checked_word_.begin(), word.size(), word.begin());
        return verdict;
    }

private:
    Verdict decide(Span<const float> llrs, size_t iterations) {
        const size_t on_trust = std::min(iterations, kIterationsOnTrust);
        const bool is_telling = load_coarse(llrs) >= code_.k();
        bool holds = is_telling && converges(coarse_, on_trust);
        const bool is_erased = !holds && (is_blank(llrs, code_.k()) ||
                                          (skip_hopeless_ && is_hopeless(llrs, code_.k())));
        holds = holds || (is_telling && !is_erased && converges(coarse_, iterations - on_trust));
        if (holds && read_word(coarse_, holds) == Verdict::passed) return Verdict::passed;
        load_fine(llrs);
        const Verdict verdict = read_word(fine_, !is_erased && converges(fine_, iterations));
        return is_erased ? Verdict::erased : verdict;
    }

    /// Returns how many LLRs are not 0 in 8 bits.
    size_t load_coarse(Span<const float> llrs) {
        size_t telling = 0;
        const float* next = llrs.data();
        for (const auto [first, length] : code_.sent()) {
            telling +=
                quantize_llrs({std::exchange(next, next + length), length}, &coarse_.channel[first],
                              qc::kSurestCoarseChannel, qc::kCoarseSteps);
        }
        coarse_.restart();
        return telling;
    }

    void load_fine(Span<const float> llrs) {
        const float* next = llrs.data();
        for (const auto [first, length] : code_.sent()) {
            quantize_llrs({std::exchange(next, next + length), length}, &fine_.channel[first],
                          qc::kSurestFineChannel);
        }
        fine_.restart();
    }

    template <class Belief>
    Verdict read_word(const qc::Layers<Belief>& layers, bool checks_hold) {
        layers.decide(code_.information(), checked_word_.data());
        if (code_.crc().width() > 0) return crc_verdict(code_.crc(), checked_word_);
        return checks_hold ? Verdict::passed : Verdict::failed;
    }

    QcLdpcCode code_;
    bool skip_hopeless_;
    qc::Layers<int8_t> coarse_;
    qc::Layers<int16_t> fine_;
    std::vector<uint8_t> checked_word_;
};

QcLdpcDecoder::QcLdpcDecoder(const QcLdpcCode& code, size_t iterations, bool skip_hopeless)
    : Decoder(code.n(), code.k(), kMaxIterations),
      passes_(std::make_unique<Passes>(code, skip_hopeless)) {
    set_effort(iterations);
}

QcLdpcDecoder::~QcLdpcDecoder() = default;

void QcLdpcDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                 Span<Verdict> verdicts) {
    for (size_t i = 0; i < verdicts.size(); ++i) {
        verdicts[i] = passes_->decode(llrs.row(i, n()), words.row(i, k()), effort());
    }
}

}  // namespace gr::fsofec
