#include "fec/polar/batch.h"

#include <algorithm>

#include "fec/polar/transform.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/polar/batch.cc"
#include <hwy/foreach_target.h>

#include "fec/polar/butterfly-inl.h"
#include "fec/polar/transpose-inl.h"

#ifndef FSOFEC_POLAR_BATCH_AVX2
#define FSOFEC_POLAR_BATCH_AVX2
namespace gr::fsofec::polar::N_AVX2 {
size_t batch_lanes();
void decode_batch(BatchDecoder::State& state, Span<const float> llrs, Span<uint8_t> words,
                  Span<Verdict> verdicts);
}  // namespace gr::fsofec::polar::N_AVX2
#endif

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

size_t batch_lanes() {
    return 0;
}

void decode_batch(BatchDecoder::State& /*state*/, Span<const float> /*llrs*/,
                  Span<uint8_t> /*words*/, Span<Verdict> /*verdicts*/) {}

#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3 && (HWY_TARGETS & HWY_AVX2) != 0

// The tree is bound by the caches, and 64 lanes overflow them: AVX2's 32 are quicker.
size_t batch_lanes() {
    return N_AVX2::batch_lanes();
}

void decode_batch(BatchDecoder::State& state, Span<const float> llrs, Span<uint8_t> words,
                  Span<Verdict> verdicts) {
    N_AVX2::decode_batch(state, llrs, words, verdicts);
}

#else

HWY_INLINE Bytes row(const int8_t* rows, size_t index) {
    return hn::Load(ByteTag(), rows + index * kByteLanes);
}

HWY_INLINE void set_row(int8_t* rows, size_t index, Bytes values) {
    hn::Store(values, ByteTag(), rows + index * kByteLanes);
}

/// Decodes the tree. Unless the code is systematic, it collects the unfrozen bits of u as masks.
class BatchTree {
public:
    explicit BatchTree(BatchDecoder::State& state)
        : nodes_(state.nodes.data()),
          llrs_(state.llrs.data()),
          word_(state.code.systematic() ? nullptr : state.word.data()) {}

    /// The codeword x goes to `decisions`, if it is `needed`.
    void decode(size_t node, size_t size, int8_t* decisions, bool needed) {
        if (size == kSmall) return decode_small_root(node, decisions);
        const int8_t* in = llrs(size);
        switch (nodes_[node]) {
            case Node::frozen:
                for (size_t i = 0; i < size; ++i) set_row(decisions, i, hn::Zero(d_));
                return;
            case Node::free:
                for (size_t i = 0; i < size; ++i) set_row(decisions, i, decided(d_, row(in, i)));
                return collect(decisions, size, 0);
            case Node::parity:
                decide_parity(size, as_vectors(in), as_vectors(decisions));
                return collect(decisions, size, 1);
            default:
                return decode_halves(node, size / 2, decisions, needed, false);
        }
    }

private:
    /// Subtrees of this size are unrolled, and stay in registers as far as those reach.
    static constexpr size_t kSmall = 16;

    static Bytes* as_vectors(int8_t* rows) { return reinterpret_cast<Bytes*>(rows); }
    static const Bytes* as_vectors(const int8_t* rows) {
        return reinterpret_cast<const Bytes*>(rows);
    }
    int8_t* llrs(size_t size) const { return llrs_ + size * kByteLanes; }

    template <class Value>
    HWY_INLINE static void fill(int8_t* rows, size_t count, const Value& value) {
        for (size_t start = 0; start < count; start += 8) {
            HWY_UNROLL(8)
            for (size_t i = 0; i < 8; ++i) set_row(rows, start + i, value(start + i));
        }
    }

    /// Decodes a node from its LLRs. Large ones do not fit the first cache, so their left child's
    /// are worked out in the same pass.
    template <class Value>
    HWY_INLINE void descend(size_t node, size_t size, int8_t* decisions, bool needed,
                            const Value& llr) {
        int8_t* own = llrs(size);
        if (size == kSmall || nodes_[node] != Node::mixed || nodes_[2 * node] == Node::frozen) {
            fill(own, size, llr);
            return decode(node, size, decisions, needed);
        }
        const size_t half = size / 2;
        fill(llrs(half), half, [=](size_t i) HWY_ATTR {
            const Bytes a = llr(i);
            const Bytes b = llr(i + half);
            set_row(own, i, a);
            set_row(own, i + half, b);
            return left_llr(a, b);
        });
        decode_halves(node, half, decisions, needed, true);
    }

    void decode_halves(size_t node, size_t half, int8_t* decisions, bool needed,
                       bool left_is_ready) {
        const int8_t* a = llrs(2 * half);
        const int8_t* b = a + half * kByteLanes;
        int8_t* right = decisions + half * kByteLanes;
        if (nodes_[2 * node] == Node::frozen) {
            descend(2 * node + 1, half, right, needed, [=](size_t i) HWY_ATTR {
                return right_llr(d_, row(a, i), row(b, i), hn::Zero(d_));
            });
            if (needed) fill(decisions, half, [=](size_t i) HWY_ATTR { return row(right, i); });
            return;
        }
        if (left_is_ready) {
            decode(2 * node, half, decisions, true);
        } else {
            descend(2 * node, half, decisions, true,
                    [=](size_t i) HWY_ATTR { return left_llr(row(a, i), row(b, i)); });
        }
        descend(2 * node + 1, half, right, needed, [=](size_t i) HWY_ATTR {
            return right_llr(d_, row(a, i), row(b, i), row(decisions, i));
        });
        if (needed)
            fill(decisions, half,
                 [=](size_t i) HWY_ATTR { return hn::Xor(row(decisions, i), row(right, i)); });
    }

    HWY_NOINLINE void decode_small_root(size_t node, int8_t* decisions) {
        Bytes decided[kSmall];
        decode_small<kSmall>(node, as_vectors(llrs(kSmall)), decided);
        for (size_t i = 0; i < kSmall; ++i) set_row(decisions, i, decided[i]);
        if (word_ == nullptr) return;
        HWY_UNROLL(4)
        for (size_t half = 1; half < kSmall; half *= 2) {
            HWY_UNROLL(16)
            for (size_t i = 0; i < kSmall; ++i) {
                if ((i & half) == 0) decided[i] = hn::Xor(decided[i], decided[i + half]);
            }
        }
        int8_t* word = word_;
        HWY_UNROLL(16)
        for (size_t i = 0; i < kSmall; ++i) {
            set_row(word, 0, decided[i]);
            word += nodes_[node * kSmall + i] == Node::free ? kByteLanes : 0;
        }
        word_ = word;
    }

    template <size_t Size>
    HWY_INLINE void decode_small(size_t node, const Bytes* in, Bytes* out) const {
        const Node kind = nodes_[node];
        if (kind == Node::frozen) {
            for (size_t i = 0; i < Size; ++i) out[i] = hn::Zero(d_);
        } else if (Size == 1 || kind == Node::free) {
            for (size_t i = 0; i < Size; ++i) out[i] = decided(d_, in[i]);
        } else if (Size >= 4 && kind == Node::parity) {
            decide_parity(Size, in, out);
        } else if constexpr (Size > 1) {
            constexpr size_t kHalf = Size / 2;
            Bytes child[kHalf];
            if (nodes_[2 * node] == Node::frozen) {
                for (size_t i = 0; i < kHalf; ++i) {
                    out[i] = hn::Zero(d_);
                    child[i] = right_llr(d_, in[i], in[i + kHalf], out[i]);
                }
            } else {
                for (size_t i = 0; i < kHalf; ++i) child[i] = left_llr(in[i], in[i + kHalf]);
                decode_small<kHalf>(2 * node, child, out);
                for (size_t i = 0; i < kHalf; ++i)
                    child[i] = right_llr(d_, in[i], in[i + kHalf], out[i]);
            }
            decode_small<kHalf>(2 * node + 1, child, out + kHalf);
            for (size_t i = 0; i < kHalf; ++i) out[i] = hn::Xor(out[i], out[i + kHalf]);
        }
    }

    HWY_INLINE void decide_parity(size_t size, const Bytes* in, Bytes* out) const {
        auto signs = hn::Zero(d_);
        auto least = hn::Set(d_, INT8_MAX);
        for (size_t i = 0; i < size; ++i) {
            signs = hn::Xor(signs, in[i]);
            least = hn::Min(least, hn::Abs(in[i]));
        }
        auto odd = decided(d_, signs);
        for (size_t i = 0; i < size; ++i) {
            const auto flip = hn::And(odd, hn::VecFromMask(d_, hn::Eq(hn::Abs(in[i]), least)));
            odd = hn::Xor(odd, flip);
            out[i] = hn::Xor(decided(d_, in[i]), flip);
        }
    }

    /// Appends a leaf's u, but for its first `frozen` bits.
    void collect(const int8_t* decisions, size_t size, size_t frozen) {
        if (word_ == nullptr) return;
        int8_t* u = word_ - frozen * kByteLanes;
        for (size_t i = frozen; i < size; ++i) set_row(u, i, row(decisions, i));
        for (size_t half = size / 2; half > 0; half /= 2) {
            for (size_t start = 0; start < size; start += 2 * half) {
                for (size_t i = std::max(start, frozen); i < start + half; ++i) {
                    set_row(u, i, hn::Xor(row(u, i), row(u, i + half)));
                }
            }
        }
        word_ += (size - frozen) * kByteLanes;
    }

    const Node* nodes_;
    int8_t* llrs_;
    int8_t* word_;
    ByteTag d_;
};

/// Sets the flag of each lane that has fewer than `bits` LLRs other than 0.
void find_blank(const int8_t* llrs, size_t n, size_t bits, bool* blank) {
    const ByteTag d;
    const size_t run = std::min<size_t>(n, 64);
    std::array<int32_t, kByteLanes> lacking;
    lacking.fill(static_cast<int32_t>(bits));
    for (size_t start = 0; start<n&& * std::max_element(lacking.begin(), lacking.end())> 0;) {
        // Runs that cannot yet settle it need no look at the counts.
        for (const size_t end = std::max(start + run, bits); start < end; start += run) {
            auto telling = hn::Set(d, static_cast<int8_t>(run));
            HWY_UNROLL(8)
            for (size_t i = start; i < start + run; ++i) {
                telling = hn::Add(telling, hn::VecFromMask(d, hn::Eq(row(llrs, i), hn::Zero(d))));
            }
            HWY_ALIGN int8_t counts[kByteLanes];
            set_row(counts, 0, telling);
            for (size_t lane = 0; lane < kByteLanes; ++lane) lacking[lane] -= counts[lane];
        }
    }
    for (size_t lane = 0; lane < kByteLanes; ++lane) blank[lane] = lacking[lane] > 0;
}

/// Writes the words to `bits`, and returns a value that is not 0 where the CRC fails.
template <class Mask>
Bytes extract_words(const BatchDecoder::State& state, uint8_t* bits, const Mask& mask) {
    const ByteTag d;
    const hn::Repartition<uint32_t, ByteTag> wide;
    const auto spread = [&](const BatchDecoder::SpreadBytes& bytes, size_t byte)
                            HWY_ATTR { return hn::BitCast(d, hn::Set(wide, bytes[byte])); };
    Bytes syndrome[4];
    for (size_t byte = 0; byte < 4; ++byte) syndrome[byte] = spread(state.empty_syndrome, byte);
    const Span<const BatchDecoder::SpreadBytes> columns(state.syndrome_columns);
    for (size_t i = 0; i < columns.size(); ++i) {
        const Bytes bit = mask(i);
        for (size_t byte = 0; byte < 4; ++byte) {
            syndrome[byte] = hn::Xor(syndrome[byte], hn::And(bit, spread(columns[i], byte)));
        }
    }
    const size_t k = state.code.k();
    for (size_t start = 0; start < k; start += kBlockLanes) {
        const size_t first = std::min(start, k - kBlockLanes);
        const auto sixteen = [&](size_t i) HWY_ATTR { return mask(first + i); };
        store_lanes(sixteen, bits + first, k);
    }
    return hn::Or(hn::Or(syndrome[0], syndrome[1]), hn::Or(syndrome[2], syndrome[3]));
}

size_t batch_lanes() {
    return kByteLanes;
}

void decode_batch(BatchDecoder::State& state, Span<const float> llrs, Span<uint8_t> words,
                  Span<Verdict> verdicts) {
    const PolarCode& code = state.code;
    const size_t n = code.n();
    const float* codewords[kByteLanes];
    for (size_t lane = 0; lane < kByteLanes; ++lane) {
        codewords[lane] = &llrs[std::min(lane, verdicts.size() - 1) * n];
    }
    int8_t* channel = &state.llrs[n * kByteLanes];
    load_lanes(codewords, state.air_order, channel);
    bool blank[kByteLanes];
    HWY_ALIGN int8_t failed[kByteLanes];
    find_blank(channel, n, code.positions().size(), blank);
    int8_t* decisions = state.decisions.data();
    BatchTree(state).decode(1, n, decisions, code.systematic());
    // A full batch is written in place.
    const bool full = verdicts.size() == kByteLanes;
    uint8_t* bits = full ? words.data() : state.bits.data();
    if (code.systematic()) {
        const uint32_t* positions = code.positions().data();
        set_row(failed, 0, extract_words(state, bits, [=](size_t i) HWY_ATTR {
                    return row(decisions, positions[i]);
                }));
    } else {
        const int8_t* word = state.word.data();
        set_row(failed, 0,
                extract_words(state, bits, [=](size_t i) HWY_ATTR { return row(word, i); }));
    }
    if (!full) std::copy_n(bits, words.size(), words.data());
    const Verdict sound = code.crc().width() > 0 ? Verdict::passed : Verdict::unchecked;
    for (size_t lane = 0; lane < verdicts.size(); ++lane) {
        verdicts[lane] = blank[lane]         ? Verdict::erased
                         : failed[lane] != 0 ? Verdict::failed
                                             : sound;
    }
}

#endif

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::polar {

namespace {

HWY_EXPORT(batch_lanes);
HWY_EXPORT(decode_batch);

BatchDecoder::SpreadBytes spread_bytes(uint32_t value) {
    BatchDecoder::SpreadBytes bytes{};
    for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = ((value >> (8 * i)) & 0xFFU) * 0x01010101U;
    return bytes;
}

}  // namespace

BatchDecoder::BatchDecoder(const PolarCode& code)
    : state_{code, classify_nodes(code), air_order(code),
             spread_bytes(code.crc().compute(std::vector<uint8_t>(code.k())))} {
    const size_t checked = code.crc().width() > 0 ? code.positions().size() : 0;
    for (const uint32_t column : code.crc().syndrome_columns(checked)) {
        state_.syndrome_columns.push_back(spread_bytes(column));
    }
    constexpr size_t kLanes = kMaxLanes<int8_t>;
    state_.llrs.resize(2 * code.n() * kLanes);
    state_.decisions.resize(code.n() * kLanes);
    state_.word.resize((code.positions().size() + 1) * kLanes);
    state_.bits.resize(code.k() * kLanes);
}

size_t BatchDecoder::lanes() const {
    return state_.code.n() < kMaxLanes<int8_t> || state_.code.k() < 16
               ? 0
               : HWY_DYNAMIC_DISPATCH(batch_lanes)();
}

size_t BatchDecoder::decode(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) {
    const size_t count = std::min(lanes(), verdicts.size());
    HWY_DYNAMIC_DISPATCH(decode_batch)
    (state_, llrs, words.subspan(0, count * state_.code.k()), verdicts.subspan(0, count));
    return count;
}

}  // namespace gr::fsofec::polar
#endif
