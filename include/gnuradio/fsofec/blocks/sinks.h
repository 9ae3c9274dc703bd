#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/modem/frame_sync.h>

#include <map>

namespace gr::fsofec {

struct ErrorCounts {
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
    uint64_t blocks = 0;
    uint64_t block_errors = 0;

    /// Both are 0 until something has been counted.
    double ber() const;
    double bler() const;
};

/// Compares sent bits (input 0) with received ones (input 1), in blocks of `block_length`. The
/// "counts" port gets a dict of the totals after every `report_blocks` blocks, and the optional
/// outputs get the BER and the BLER of those blocks.
class error_counter : public gr::block {
public:
    using sptr = std::shared_ptr<error_counter>;
    static sptr make(size_t block_length, size_t report_blocks = 1000);
    error_counter(size_t block_length, size_t report_blocks);

    ErrorCounts counts();
    void reset();

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    void publish();

    size_t block_length_;
    size_t report_blocks_;
    ErrorCounts counts_;
    ErrorCounts recent_;
};

/// Collects a receiver's words and tags for a program to take in batches. An optional second
/// input takes the decoder's LLRs, and keeps their signs. The output has a byte for each frame, to
/// wake the block that takes them.
class codeword_sink : public gr::block {
public:
    struct Shape {
        size_t n;
        size_t k;
        size_t words;
    };

    struct Batch {
        std::vector<uint8_t> words;
        std::vector<uint8_t> hard_decisions;
        std::vector<Verdict> verdicts;
        std::vector<FrameInfo> frames;
        /// Each entry of the "csi" tags, whatever its name, with the frames' values in a row.
        std::map<std::string, std::vector<float>> csi;
    };

    using sptr = std::shared_ptr<codeword_sink>;
    /// A shape for each mode that the "frame" tags may name.
    static sptr make(const std::vector<Shape>& shapes);
    explicit codeword_sink(const std::vector<Shape>& shapes);

    /// The whole frames that have come since the last call.
    Batch take();

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    void collect(Span<const uint8_t> bits, size_t offset, Span<const float> llrs);

    std::vector<Shape> shapes_;
    Shape next_{1, 1, 1};  // As far as it is known.
    Batch batch_;
    std::vector<gr::tag_t> tags_;
};

}  // namespace gr::fsofec
