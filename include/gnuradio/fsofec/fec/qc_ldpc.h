#pragma once

#include <gnuradio/fsofec/fec/codec.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

/// A quasi-cyclic LDPC code. Its matrix is made of square blocks of `lift` bits, each empty or a
/// shifted identity: row i of a block with shift s checks bit (i + s) mod `lift` of its column.
///
/// The information columns come first, and the very first is not sent. The first four rows must
/// add up to a single block in the first parity column. The other parity columns follow from the
/// rows in their order.
class QcLdpcCode {
public:
    static constexpr size_t kLiftMultiple = 32;
    static constexpr size_t kMaxLength = 65536;

    struct Block {
        size_t column;
        size_t shift;
    };

    /// A negative shift is an empty block.
    QcLdpcCode(const std::vector<std::vector<int>>& shifts, size_t lift);

    size_t n() const { return (columns_ - 1) * lift_; }
    size_t k() const { return (columns_ - rows_.size()) * lift_; }
    size_t lift() const { return lift_; }
    size_t columns() const { return columns_; }
    const std::vector<std::vector<Block>>& rows() const { return rows_; }

    /// `bits` has every column. This works out the parity from the information.
    void complete(Span<uint8_t> bits) const;

private:
    /// XOR the row's blocks in the columns before `end` into `sum`.
    void add_row(size_t row, size_t end, Span<const uint8_t> bits, Span<uint8_t> sum) const;

    size_t lift_;
    size_t columns_;
    std::vector<std::vector<Block>> rows_;
};

class QcLdpcEncoder : public Encoder {
public:
    explicit QcLdpcEncoder(const QcLdpcCode& code);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;

    QcLdpcCode code_;
    std::vector<uint8_t> bits_;
};

/// Layered sum-product in 16 bits. The SIMD lanes take the checks of one block row, so a single
/// codeword decodes as fast as a batch. `skip_hopeless` is as for LdpcDecoder.
class QcLdpcDecoder : public Decoder {
public:
    static constexpr size_t kMaxIterations = 10000;

    explicit QcLdpcDecoder(const QcLdpcCode& code, size_t iterations = 50,
                           bool skip_hopeless = false);
    ~QcLdpcDecoder() override;

    struct State;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;
    Verdict decode_word(Span<const float> llrs, Span<uint8_t> word);

    std::unique_ptr<State> state_;
    bool skip_hopeless_;
};

}  // namespace gr::fsofec
