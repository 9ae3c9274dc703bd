// The stream tags that blocks exchange. docs/blocks.md lists them for users.
#pragma once

#include <gnuradio/fsofec/fec/codec.h>
#include <gnuradio/fsofec/modem/demodulator.h>
#include <gnuradio/fsofec/modem/frame_sync.h>
#include <pmt/pmt.h>

#include <map>

namespace gr::fsofec::tags {

const pmt::pmt_t& verdict_key();
const pmt::pmt_t& frame_key();
const pmt::pmt_t& csi_key();

pmt::pmt_t to_pmt(Verdict verdict);
pmt::pmt_t to_pmt(const FrameInfo& frame);
pmt::pmt_t to_pmt(const ChannelEstimate& estimate);
/// For QAM symbols: it adds their mean energy, and the noise on one.
pmt::pmt_t to_pmt(const ChannelEstimate& estimate, double signal_power, double noise_power);

Verdict to_verdict(const pmt::pmt_t& value);
FrameInfo to_frame(const pmt::pmt_t& value);
/// A "frame" tag's mode, kept below `modes`.
size_t mode_of(const pmt::pmt_t& frame, size_t modes);
ChannelEstimate to_estimate(const pmt::pmt_t& value);
/// Appends each number or vector of floats in `dict` to the column of its name.
void append_numbers(const pmt::pmt_t& dict, std::map<std::string, std::vector<float>>& columns);

pmt::pmt_t make_dict(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

}  // namespace gr::fsofec::tags
