// The codecs as gr-fec's FEC Extended, Tagged and Async blocks take them. A packet becomes as many
// codewords as it needs, the last one filled with 0101..., which the decoder leaves in.
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/fsofec/fec/codec.h>

#include <memory>

namespace gr::fsofec {

/// `mtu` must be the Tagged or Async block's, in bytes: a packet has to fit it when filled up.
gr::fec::generic_encoder::sptr make_generic_encoder(std::shared_ptr<Encoder> encoder,
                                                    size_t mtu = 1500);
gr::fec::generic_decoder::sptr make_generic_decoder(std::shared_ptr<Decoder> decoder);

}  // namespace gr::fsofec
