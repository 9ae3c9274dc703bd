#include <gnuradio/fsofec/fec/polar.h>

#include <algorithm>

#include "fec/polar/chain.h"
#include "require.h"

namespace gr::fsofec {

PolarDecoder::PolarDecoder(const PolarCode& code, size_t list_size, bool adaptive,
                           bool skip_hopeless)
    : Decoder(code.n(), code.k(), kMaxListSize) {
    set_effort(list_size);
    if (code.shared().empty()) {
        stages_ = std::make_unique<polar::Stages>(code, code.positions(), adaptive, skip_hopeless);
    } else {
        chain_ = std::make_unique<polar::Chain>(code, adaptive, skip_hopeless);
    }
}

PolarDecoder::~PolarDecoder() = default;

void PolarDecoder::decode_batch(Span<const float> llrs, Span<uint8_t> words,
                                Span<Verdict> verdicts) {
    if (inter_frame()) {
        std::vector<uint8_t> settled;
        std::vector<Verdict> settled_verdicts;
        finish(settled, settled_verdicts);
        settled.clear();
        settled_verdicts.clear();
        settled.reserve(words.size());
        push(llrs, settled, settled_verdicts);
        finish(settled, settled_verdicts);
        std::copy(settled.begin(), settled.end(), words.begin());
        std::copy(settled_verdicts.begin(), settled_verdicts.end(), verdicts.begin());
        return;
    }
    stages_->set_list_size(effort());
    stages_->decode_batch(llrs, words, verdicts);
}

void PolarDecoder::push(Span<const float> llrs, std::vector<uint8_t>& words,
                        std::vector<Verdict>& verdicts) {
    require(inter_frame() && llrs.size() % n() == 0,
            "a stream takes whole codewords of a code with shared bits");
    chain_->set_list_size(effort());
    for (size_t i = 0; i < llrs.size() / n(); ++i) chain_->push(llrs.row(i, n()), words, verdicts);
}

void PolarDecoder::finish(std::vector<uint8_t>& words, std::vector<Verdict>& verdicts) {
    if (inter_frame()) chain_->finish(words, verdicts);
}

InterFrameCounts PolarDecoder::counts() const {
    return inter_frame() ? chain_->counts() : InterFrameCounts{};
}

}  // namespace gr::fsofec
