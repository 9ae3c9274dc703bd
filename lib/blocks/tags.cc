#include "blocks/tags.h"

#include <algorithm>
#include <array>

namespace gr::fsofec::tags {
namespace {

// In the order of the enumeration.
const std::array<pmt::pmt_t, 4>& verdict_symbols() {
    static const std::array symbols{pmt::intern("passed"), pmt::intern("failed"),
                                    pmt::intern("erased"), pmt::intern("unchecked")};
    return symbols;
}

pmt::pmt_t entry(const pmt::pmt_t& dict, const char* key) {
    return pmt::dict_ref(dict, pmt::intern(key), pmt::PMT_NIL);
}

}  // namespace

const pmt::pmt_t& verdict_key() {
    static const pmt::pmt_t key = pmt::intern("verdict");
    return key;
}

const pmt::pmt_t& frame_key() {
    static const pmt::pmt_t key = pmt::intern("frame");
    return key;
}

const pmt::pmt_t& csi_key() {
    static const pmt::pmt_t key = pmt::intern("csi");
    return key;
}

pmt::pmt_t make_dict(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries) {
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : entries) dict = pmt::dict_add(dict, pmt::intern(key), value);
    return dict;
}

pmt::pmt_t to_pmt(Verdict verdict) {
    return verdict_symbols().at(static_cast<size_t>(verdict));
}

Verdict to_verdict(const pmt::pmt_t& value) {
    const auto& symbols = verdict_symbols();
    return static_cast<Verdict>(std::find(symbols.begin(), symbols.end() - 1, value) -
                                symbols.begin());
}

pmt::pmt_t to_pmt(const FrameInfo& frame) {
    return make_dict({{"position", pmt::from_long(frame.position)},
                      {"correlation", pmt::from_double(frame.correlation)},
                      {"found", pmt::from_bool(frame.found)},
                      {"whole", pmt::from_bool(frame.whole)},
                      {"inverted", pmt::from_bool(frame.inverted)},
                      {"mode", pmt::from_long(frame.mode)}});
}

FrameInfo to_frame(const pmt::pmt_t& value) {
    return {pmt::to_long(entry(value, "position")),
            pmt::to_float(entry(value, "correlation")),
            pmt::to_bool(entry(value, "found")),
            pmt::to_bool(entry(value, "whole")),
            pmt::to_bool(entry(value, "inverted")),
            static_cast<int32_t>(pmt::to_long(entry(value, "mode")))};
}

size_t mode_of(const pmt::pmt_t& frame, size_t modes) {
    const pmt::pmt_t mode = pmt::is_dict(frame) ? entry(frame, "mode") : pmt::PMT_NIL;
    return pmt::is_integer(mode) ? std::min<size_t>(pmt::to_long(mode), modes - 1) : 0;
}

pmt::pmt_t to_pmt(const ChannelEstimate& estimate) {
    return make_dict(
        {{"amplitude", pmt::init_f32vector(estimate.amplitude.size(), estimate.amplitude)},
         {"off_level", pmt::from_double(estimate.off_level)},
         {"noise_variance", pmt::from_double(estimate.noise_variance)}});
}

pmt::pmt_t to_pmt(const ChannelEstimate& estimate, double signal_power, double noise_power) {
    const pmt::pmt_t dict = pmt::dict_add(to_pmt(estimate), pmt::intern("signal_power"),
                                          pmt::from_double(signal_power));
    return pmt::dict_add(dict, pmt::intern("noise_power"), pmt::from_double(noise_power));
}

void append_numbers(const pmt::pmt_t& dict, std::map<std::string, std::vector<float>>& columns) {
    for (pmt::pmt_t rest = pmt::dict_items(dict); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t value = pmt::cdar(rest);
        if (!pmt::is_f32vector(value) && !pmt::is_real(value) && !pmt::is_integer(value)) continue;
        std::vector<float>& column = columns[pmt::symbol_to_string(pmt::caar(rest))];
        if (pmt::is_f32vector(value)) {
            size_t count = 0;
            const float* values = pmt::f32vector_elements(value, count);
            column.insert(column.end(), values, values + count);
        } else {
            column.push_back(pmt::to_float(value));
        }
    }
}

ChannelEstimate to_estimate(const pmt::pmt_t& value) {
    return {pmt::f32vector_elements(entry(value, "amplitude")),
            pmt::to_float(entry(value, "off_level")),
            pmt::to_float(entry(value, "noise_variance"))};
}

}  // namespace gr::fsofec::tags
