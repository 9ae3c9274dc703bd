#include "fec/polar/successive.h"

#include <algorithm>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/polar/successive.cc"
#include <hwy/foreach_target.h>

#include "fec/polar/butterfly-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::polar::HWY_NAMESPACE {

template <size_t Size>
void decide_each(const int8_t* llrs, int8_t* decisions) {
    const hn::CappedTag<int8_t, Size> d;
    for (size_t i = 0; i < Size; i += hn::Lanes(d)) {
        hn::StoreU(decided(d, hn::LoadU(d, llrs + i)), d, decisions + i);
    }
}

template <size_t Size>
void decide_parity(const int8_t* llrs, int8_t* decisions) {
    decide_each<Size>(llrs, decisions);
    int signs = 0;
    for (size_t i = 0; i < Size; ++i) signs ^= llrs[i];
    if (signs >= 0) return;
    const int8_t* weakest = std::min_element(
        llrs, llrs + Size, [](int8_t a, int8_t b) { return std::abs(a) < std::abs(b); });
    decisions[weakest - llrs] ^= -1;
}

/// The sum, saturating where going bit by bit would.
template <size_t Size>
int8_t folded(const int8_t* llrs, int8_t* scratch) {
    if constexpr (Size == 1) {
        return *llrs;
    } else {
        constexpr size_t kHalf = Size / 2;
        const hn::CappedTag<int8_t, kHalf> d;
        for (size_t i = 0; i < kHalf; i += hn::Lanes(d)) {
            hn::StoreU(
                right_llr(d, hn::LoadU(d, llrs + i), hn::LoadU(d, llrs + kHalf + i), hn::Zero(d)),
                d, scratch + kHalf + i);
        }
        return folded<kHalf>(scratch + kHalf, scratch);
    }
}

// A node of `Size` keeps its children's LLRs at scratch[Size / 2 .. Size).
template <size_t Size>
void decode_node(const Node* nodes, size_t node, const int8_t* llrs, int8_t* scratch,
                 int8_t* decisions) {
    switch (nodes[node]) {
        case Node::frozen:
            std::fill_n(decisions, Size, 0);
            return;
        case Node::free:
            return decide_each<Size>(llrs, decisions);
        case Node::repetition:
            std::fill_n(decisions, Size, folded<Size>(llrs, scratch) < 0 ? -1 : 0);
            return;
        case Node::parity:
            return decide_parity<Size>(llrs, decisions);
        case Node::mixed:
            break;
    }
    if constexpr (Size > 1) {
        constexpr size_t kHalf = Size / 2;
        const hn::CappedTag<int8_t, kHalf> d;
        int8_t* child = scratch + kHalf;
        for (size_t i = 0; i < kHalf; i += hn::Lanes(d)) {
            hn::StoreU(left_llr(hn::LoadU(d, llrs + i), hn::LoadU(d, llrs + kHalf + i)), d,
                       child + i);
        }
        decode_node<kHalf>(nodes, 2 * node, child, scratch, decisions);
        for (size_t i = 0; i < kHalf; i += hn::Lanes(d)) {
            hn::StoreU(right_llr(d, hn::LoadU(d, llrs + i), hn::LoadU(d, llrs + kHalf + i),
                                 hn::LoadU(d, decisions + i)),
                       d, child + i);
        }
        decode_node<kHalf>(nodes, 2 * node + 1, child, scratch, decisions + kHalf);
        for (size_t i = 0; i < kHalf; i += hn::Lanes(d)) {
            hn::StoreU(hn::Xor(hn::LoadU(d, decisions + i), hn::LoadU(d, decisions + kHalf + i)), d,
                       decisions + i);
        }
    }
}

template <size_t Size>
void decode_root(size_t n, const Node* nodes, const int8_t* llrs, int8_t* scratch,
                 int8_t* decisions) {
    if (n == Size) return decode_node<Size>(nodes, 1, llrs, scratch, decisions);
    if constexpr (Size > 2) decode_root<Size / 2>(n, nodes, llrs, scratch, decisions);
}

void decode_successively(size_t n, const Node* nodes, const int8_t* llrs, int8_t* scratch,
                         int8_t* HWY_RESTRICT decisions, uint8_t* HWY_RESTRICT codeword) {
    decode_root<PolarCode::kMaxLength>(n, nodes, llrs, scratch, decisions);
    for (size_t i = 0; i < n; ++i) codeword[i] = decisions[i] & 1;
}

}  // namespace gr::fsofec::polar::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::fsofec::polar {

HWY_EXPORT(decode_successively);

SuccessiveDecoder::SuccessiveDecoder(const PolarCode& code)
    : nodes_(classify_nodes(code)), llrs_(code.n()), decisions_(code.n()) {}

void SuccessiveDecoder::decode(const int8_t* llrs, uint8_t* codeword) {
    const auto kernel = &HWY_DYNAMIC_DISPATCH(decode_successively);
    kernel(llrs_.size(), nodes_.data(), llrs, llrs_.data(), decisions_.data(), codeword);
}

}  // namespace gr::fsofec::polar
#endif
