#pragma once

#include "fec/polar/stages.h"

namespace gr::fsofec::polar {

/// Decodes the stream of an inter-frame code, in which neighbours tell each other the shared bits.
class Chain {
public:
    using Bits = std::vector<uint8_t>;
    static constexpr size_t kMaxHeld = 3;

    Chain(const PolarCode& code, bool adaptive, bool skip_hopeless);

    void set_list_size(size_t list_size);
    /// One codeword. Both append the words that are settled.
    void push(Span<const float> llrs, Bits& words, std::vector<Verdict>& verdicts);
    void finish(Bits& words, std::vector<Verdict>& verdicts);
    const InterFrameCounts& counts() const { return counts_; }

private:
    struct Failure {
        std::vector<float> llrs;
        Bits word;
        Verdict verdict = Verdict::failed;
        bool carried_known = false;
        Bits carried;
    };

    /// Null stands for bits that are not known.
    Verdict attempt(Span<const float> llrs, const Bits* carried, const Bits* shared, Bits& word);
    /// What the last attempt found in these positions.
    void read(const std::vector<uint32_t>& positions, Bits& bits) const;
    bool passes_as_a_start(Span<const float> llrs);
    void rescue();
    void release(size_t count, Bits& words, std::vector<Verdict>& verdicts);

    PolarCode code_;
    std::vector<Stages> stages_;  // By whether the carried and the shared bits are known.
    const Stages* last_ = nullptr;
    std::vector<Failure> held_;
    size_t held_count_ = 0;
    bool previous_passed_ = false;
    Bits from_previous_, from_next_, zeros_, known_, word_, other_word_;
    InterFrameCounts counts_;
};

}  // namespace gr::fsofec::polar
