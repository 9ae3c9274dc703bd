#include <gnuradio/fsofec/blocks/generic_fec.h>

#include <cmath>

#include "require.h"

namespace gr::fsofec {
namespace {

// The input of generic_work is void* up to GNU Radio 3.10.10, and const void* from then on.
template <typename Codec, typename Input>
Input input_of(void (Codec::*)(Input, void*));
using EncoderInput = decltype(input_of(&gr::fec::generic_encoder::generic_work));
using DecoderInput = decltype(input_of(&gr::fec::generic_decoder::generic_work));

class GenericEncoder : public gr::fec::generic_encoder {
public:
    GenericEncoder(std::shared_ptr<Encoder> encoder, size_t mtu)
        : generic_encoder("fsofec_encoder"),
          encoder_(std::move(encoder)),
          mtu_(mtu),
          bits_(encoder_->k()) {}

    double rate() override {
        return static_cast<double>(encoder_->n()) / static_cast<double>(encoder_->k());
    }
    int get_input_size() override {
        caller_ = Caller::unpacked;
        return static_cast<int>(bits_);
    }
    int get_output_size() override { return static_cast<int>(words() * encoder_->n()); }

    bool set_frame_size(unsigned int frame_size) override {
        bits_ = frame_size;
        caller_ = Caller::unknown;
        return true;
    }

    const char* get_input_conversion() override {
        if (caller_ == Caller::unknown) caller_ = Caller::packed;
        return generic_encoder::get_input_conversion();
    }

    void generic_work(EncoderInput in_buffer, void* out_buffer) override {
        const auto* in = static_cast<const uint8_t*>(in_buffer);
        const size_t filled = words() * encoder_->k();
        // The Async block's buffer has room for the MTU at the code's rate, and no more.
        require(filled == bits_ || filled <= 8 * mtu_, "a packet of ", bits_, " bits fills up to ",
                filled, ", beyond the MTU of ", mtu_, " bytes");
        require(caller_ != Caller::packed || words() * encoder_->n() % 8 == 0,
                "n = ", encoder_->n(), " is no multiple of 8, so the packed Async encoder would ",
                "drop the end of this packet: use unpacked bits, or another n");
        words_.assign(in, in + bits_);
        for (size_t i = 0; i < filled - bits_; ++i) words_.push_back(i % 2);
        encoder_->encode(words_, {static_cast<uint8_t*>(out_buffer), words() * encoder_->n()});
    }

private:
    // gr-fec does not say that it will pack our bits. Only its packed Async encoder asks for the
    // conversion of each packet without then asking for the size.
    enum class Caller : uint8_t { unknown, packed, unpacked };

    size_t words() const { return (bits_ + encoder_->k() - 1) / encoder_->k(); }

    std::shared_ptr<Encoder> encoder_;
    size_t mtu_;
    size_t bits_;
    Caller caller_ = Caller::unpacked;
    std::vector<uint8_t> words_;
};

class GenericDecoder : public gr::fec::generic_decoder {
public:
    explicit GenericDecoder(std::shared_ptr<Decoder> decoder)
        : generic_decoder("fsofec_decoder"), decoder_(std::move(decoder)), verdicts_(1) {}

    // Rounded up, because the Async block truncates a length times this.
    double rate() override {
        const auto n = static_cast<double>(decoder_->n());
        const auto k = static_cast<double>(decoder_->k());
        return std::fma(k / n, n, -k) < 0 ? std::nextafter(k / n, 2) : k / n;
    }
    int get_input_size() override { return static_cast<int>(verdicts_.size() * decoder_->n()); }
    int get_output_size() override { return static_cast<int>(verdicts_.size() * decoder_->k()); }

    bool set_frame_size(unsigned int frame_size) override {
        verdicts_.resize(frame_size / decoder_->k());
        spare_bits_ = frame_size % decoder_->k();
        return true;
    }

    void generic_work(DecoderInput in_buffer, void* out_buffer) override {
        if (spare_bits_ > 0)
            d_logger->warn("a packet ends inside a codeword, so its last {} bits are not decoded",
                           spare_bits_);
        decoder_->decode({static_cast<const float*>(in_buffer), verdicts_.size() * decoder_->n()},
                         {static_cast<uint8_t*>(out_buffer), verdicts_.size() * decoder_->k()},
                         verdicts_);
    }

private:
    std::shared_ptr<Decoder> decoder_;
    std::vector<Verdict> verdicts_;
    size_t spare_bits_ = 0;
};

}  // namespace

gr::fec::generic_encoder::sptr make_generic_encoder(std::shared_ptr<Encoder> encoder, size_t mtu) {
    require(encoder != nullptr, "gr-fec needs an encoder");
    return std::make_shared<GenericEncoder>(std::move(encoder), mtu);
}

gr::fec::generic_decoder::sptr make_generic_decoder(std::shared_ptr<Decoder> decoder) {
    require(decoder != nullptr, "gr-fec needs a decoder");
    return std::make_shared<GenericDecoder>(std::move(decoder));
}

}  // namespace gr::fsofec
