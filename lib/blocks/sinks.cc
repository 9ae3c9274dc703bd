#include <gnuradio/fsofec/blocks/sinks.h>

#include <gnuradio/io_signature.h>

#include <algorithm>

#include "blocks/tags.h"
#include "require.h"

namespace gr::fsofec {
namespace {

constexpr size_t kMaxBlockLength = size_t{1} << 24U;

double ratio(uint64_t part, uint64_t whole) {
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 0;
}

}  // namespace

double ErrorCounts::ber() const {
    return ratio(bit_errors, bits);
}

double ErrorCounts::bler() const {
    return ratio(block_errors, blocks);
}

error_counter::sptr error_counter::make(size_t block_length, size_t report_blocks) {
    require(block_length >= 1 && block_length <= kMaxBlockLength,
            "the block length must be from 1 to ", kMaxBlockLength);
    require(report_blocks >= 1, "a report needs at least one block");
    return gnuradio::make_block_sptr<error_counter>(block_length, report_blocks);
}

error_counter::error_counter(size_t block_length, size_t report_blocks)
    : gr::block("fsofec_error_counter", gr::io_signature::make(2, 2, 1),
                gr::io_signature::make(0, 2, sizeof(float))),
      block_length_(block_length),
      report_blocks_(report_blocks) {
    // This makes the buffers upstream large enough for a block.
    set_relative_rate(1, block_length);
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_out(pmt::intern("counts"));
}

ErrorCounts error_counter::counts() {
    const gr::thread::scoped_lock lock(d_setlock);
    return counts_;
}

void error_counter::reset() {
    const gr::thread::scoped_lock lock(d_setlock);
    counts_ = recent_ = {};
}

void error_counter::publish() {
    message_port_pub(pmt::intern("counts"),
                     tags::make_dict({{"bits", pmt::from_uint64(counts_.bits)},
                                      {"bit_errors", pmt::from_uint64(counts_.bit_errors)},
                                      {"blocks", pmt::from_uint64(counts_.blocks)},
                                      {"block_errors", pmt::from_uint64(counts_.block_errors)},
                                      {"ber", pmt::from_double(counts_.ber())},
                                      {"bler", pmt::from_double(counts_.bler())}}));
}

void error_counter::forecast(int /*noutput_items*/, gr_vector_int& required) {
    std::fill(required.begin(), required.end(), static_cast<int>(block_length_));
}

int error_counter::general_work(int noutput_items, gr_vector_int& ninput_items,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items) {
    const auto* sent = static_cast<const uint8_t*>(input_items[0]);
    const auto* received = static_cast<const uint8_t*>(input_items[1]);
    const auto offered = static_cast<size_t>(std::min(ninput_items[0], ninput_items[1]));
    const gr::thread::scoped_lock lock(d_setlock);
    size_t start = 0;
    int reports = 0;
    for (; start + block_length_ <= offered && reports < noutput_items; start += block_length_) {
        uint32_t errors = 0;
        for (size_t i = start; i < start + block_length_; ++i)
            errors += (sent[i] ^ received[i]) & 1U;
        for (ErrorCounts* counts : {&counts_, &recent_}) {
            counts->bits += block_length_;
            counts->bit_errors += errors;
            counts->blocks += 1;
            counts->block_errors += errors > 0 ? 1 : 0;
        }
        if (recent_.blocks < report_blocks_) continue;
        for (size_t port = 0; port < output_items.size(); ++port) {
            static_cast<float*>(output_items[port])[reports] =
                static_cast<float>(port == 0 ? recent_.ber() : recent_.bler());
        }
        ++reports;
        recent_ = {};
        publish();
    }
    consume_each(static_cast<int>(start));
    return reports;
}

codeword_sink::sptr codeword_sink::make(const std::vector<Shape>& shapes) {
    require(!shapes.empty(), "the sink needs the shape of a frame");
    for (const auto [n, k, words] : shapes) {
        require(k >= 1 && k <= n && words >= 1 && n <= kMaxBlockLength / words,
                "the sink needs 1 <= k <= n, and from 1 to ", kMaxBlockLength, " bits a frame");
    }
    return gnuradio::make_block_sptr<codeword_sink>(shapes);
}

codeword_sink::codeword_sink(const std::vector<Shape>& shapes)
    : gr::block("fsofec_codeword_sink", gr::io_signature::makev(1, 2, {1, sizeof(float)}),
                gr::io_signature::make(1, 1, 1)),
      shapes_(shapes) {
    // This makes the buffers upstream large enough for a frame.
    size_t longest = 0;
    for (const Shape& shape : shapes) {
        longest = std::max(longest, (shapes.size() > 1 ? shape.n : shape.k) * shape.words);
    }
    set_relative_rate(1, longest);
    set_tag_propagation_policy(TPP_DONT);
}

codeword_sink::Batch codeword_sink::take() {
    const gr::thread::scoped_lock lock(d_setlock);
    return std::exchange(batch_, {});
}

void codeword_sink::forecast(int /*noutput_items*/, gr_vector_int& required) {
    required[0] = static_cast<int>(next_.k * next_.words);
    if (required.size() > 1) required[1] = static_cast<int>(next_.n * next_.words);
}

void codeword_sink::collect(Span<const uint8_t> bits, size_t offset, Span<const float> llrs) {
    batch_.words.insert(batch_.words.end(), bits.begin(), bits.end());
    auto& decisions = batch_.hard_decisions;
    decisions.resize(decisions.size() + llrs.size());
    std::transform(llrs.begin(), llrs.end(), decisions.end() - static_cast<ptrdiff_t>(llrs.size()),
                   [](float llr) { return llr > 0; });
    get_tags_in_window(tags_, 0, offset, offset + bits.size());
    for (const gr::tag_t& tag : tags_) {
        if (tag.key == tags::verdict_key()) batch_.verdicts.push_back(tags::to_verdict(tag.value));
        if (tag.key == tags::frame_key()) batch_.frames.push_back(tags::to_frame(tag.value));
        if (tag.key == tags::csi_key()) tags::append_numbers(tag.value, batch_.csi);
    }
}

int codeword_sink::general_work(int noutput_items, gr_vector_int& ninput_items,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items) {
    const gr::thread::scoped_lock lock(d_setlock);
    const bool has_llrs = input_items.size() > 1;
    const Span<const uint8_t> bits(static_cast<const uint8_t*>(input_items[0]), ninput_items[0]);
    Span<const float> llrs;
    if (has_llrs) llrs = {static_cast<const float*>(input_items[1]), size_t(ninput_items[1])};
    size_t bits_taken = 0;
    size_t llrs_taken = 0;
    int frames = 0;
    for (; frames < noutput_items && bits_taken < bits.size(); ++frames) {
        tags_.clear();
        if (shapes_.size() > 1)
            get_tags_in_window(tags_, 0, bits_taken, bits_taken + 1, tags::frame_key());
        next_ = shapes_[tags_.empty() ? 0 : tags::mode_of(tags_[0].value, shapes_.size())];
        const size_t frame_bits = next_.k * next_.words;
        const size_t frame_llrs = has_llrs ? next_.n * next_.words : 0;
        if (bits_taken + frame_bits > bits.size() || llrs_taken + frame_llrs > llrs.size()) break;
        collect(bits.subspan(bits_taken, frame_bits), bits_taken,
                llrs.subspan(llrs_taken, frame_llrs));
        bits_taken += frame_bits;
        llrs_taken += frame_llrs;
        if (shapes_.size() > 1) next_ = {1, 1, 1};
    }
    consume(0, static_cast<int>(bits_taken));
    if (has_llrs) consume(1, static_cast<int>(llrs_taken));
    std::fill_n(static_cast<uint8_t*>(output_items[0]), frames, 0);
    return frames;
}

}  // namespace gr::fsofec
