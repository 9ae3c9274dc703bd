// The stream tags that blocks exchange. docs/blocks.md lists them for users.
#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/frame_sync.h>
#include <pmt/pmt.h>

namespace gr::fsofec::tags {

const pmt::pmt_t& verdict_key();
const pmt::pmt_t& frame_key();
const pmt::pmt_t& csi_key();

pmt::pmt_t to_pmt(Verdict verdict);
pmt::pmt_t to_pmt(const FrameInfo& frame);
pmt::pmt_t to_pmt(const ChannelEstimate& estimate);

Verdict to_verdict(const pmt::pmt_t& value);
FrameInfo to_frame(const pmt::pmt_t& value);
/// A "frame" tag's mode, kept below `modes`.
size_t mode_of(const pmt::pmt_t& frame, size_t modes);
ChannelEstimate to_estimate(const pmt::pmt_t& value);

pmt::pmt_t make_dict(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

}  // namespace gr::fsofec::tags
