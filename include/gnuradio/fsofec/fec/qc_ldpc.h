#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/fec/crc.h>

#include <memory>
#include <vector>

namespace gr::fsofec {

/// Which bits of a quasi-cyclic code are used. Columns are the base matrix's, from 0.
struct QcLdpcUse {
    /// These columns are not sent.
    std::vector<size_t> punctured{0};
    /// These information columns are zero, and not sent.
    std::vector<size_t> shortened{};
    /// If not 0, the information bits beyond these and the CRC are shortened too.
    size_t k = 0;
    /// If not 0, the bits beyond these are punctured too.
    size_t n = 0;
    Crc crc{};
};

/// A quasi-cyclic LDPC code. Its matrix is made of square blocks of `lift` bits, each empty or a
/// shifted identity: row i of a block with shift s checks bit (i + s) mod `lift` of its column.
///
/// Parity takes the last columns that can hold it. In the codes of 5G, Wi-Fi and WiMAX it follows
/// block by block, once one column is known. Any other matrix is encoded as an LdpcCode, slowly.
class QcLdpcCode {
public:
    static constexpr size_t kMaxLength = 65536;

    struct Block {
        size_t column;
        size_t shift;
    };
    /// Consecutive bits, among those of all columns.
    struct Run {
        size_t first;
        size_t length;
    };

    /// A negative shift is an empty block.
    QcLdpcCode(const std::vector<std::vector<int>>& shifts, size_t lift, const QcLdpcUse& use = {});

    size_t n() const { return n_; }
    size_t k() const { return k_; }
    size_t lift() const { return lift_; }
    const Crc& crc() const { return crc_; }
    /// These two leave out the last rows and columns if they only make parity that is not sent.
    size_t columns() const { return columns_; }
    const std::vector<std::vector<Block>>& rows() const { return rows_; }

    /// The word and then its CRC.
    const std::vector<Run>& information() const { return information_; }
    const std::vector<Run>& shortened() const { return shortened_; }
    const std::vector<Run>& sent() const { return sent_; }

    /// `bits` has every column. This works out the parity from the information.
    void complete(Span<uint8_t> bits) const;

private:
    class Parity;

    size_t lift_;
    size_t columns_;
    Crc crc_;
    size_t n_ = 0;
    size_t k_ = 0;
    std::vector<std::vector<Block>> rows_;
    std::vector<Run> information_, shortened_, sent_;
    std::shared_ptr<const Parity> parity_;
};

class QcLdpcEncoder : public Encoder {
public:
    explicit QcLdpcEncoder(const QcLdpcCode& code);

private:
    void encode_word(Span<const uint8_t> word, Span<uint8_t> codeword) override;

    QcLdpcCode code_;
    std::vector<uint8_t> checked_word_;
    std::vector<uint8_t> bits_;
};

/// Layered sum-product. A first pass in 8 bits, by an approximate rule, decodes nearly every
/// codeword. The rest start again in 16 bits, so the error rate is that of the exact rule. Each
/// pass has `iterations` at most.
///
/// The SIMD lanes take the checks of one block row, so a single codeword decodes as fast as a
/// batch. If the code has a CRC, that gives the verdict. `skip_hopeless` is as for LdpcDecoder.
class QcLdpcDecoder : public Decoder {
public:
    static constexpr size_t kMaxIterations = 10000;

    explicit QcLdpcDecoder(const QcLdpcCode& code, size_t iterations = 50,
                           bool skip_hopeless = false);
    ~QcLdpcDecoder() override;

private:
    void decode_batch(Span<const float> llrs, Span<uint8_t> words, Span<Verdict> verdicts) override;

    class Passes;
    std::unique_ptr<Passes> passes_;
};

}  // namespace gr::fsofec
