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

/// The keys of the "frame" and "csi" tags. Looking a symbol up takes a lock, so that is done once.
struct Keys {
    pmt::pmt_t position = pmt::intern("position");
    pmt::pmt_t correlation = pmt::intern("correlation");
    pmt::pmt_t found = pmt::intern("found");
    pmt::pmt_t whole = pmt::intern("whole");
    pmt::pmt_t inverted = pmt::intern("inverted");
    pmt::pmt_t mode = pmt::intern("mode");
    pmt::pmt_t amplitude = pmt::intern("amplitude");
    pmt::pmt_t off_level = pmt::intern("off_level");
    pmt::pmt_t noise_variance = pmt::intern("noise_variance");
};

const Keys& keys() {
    static const Keys own;
    return own;
}

pmt::pmt_t entry(const pmt::pmt_t& dict, const pmt::pmt_t& key) {
    const pmt::pmt_t pair = pmt::assq(key, dict);
    return pmt::is_pair(pair) ? pmt::cdr(pair) : pmt::PMT_NIL;
}

/// The keys all differ, which spares dict_add's search.
pmt::pmt_t dict_of(std::initializer_list<std::pair<pmt::pmt_t, pmt::pmt_t>> entries) {
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : entries) dict = pmt::acons(key, value, dict);
    return dict;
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
    return dict_of({{keys().position, pmt::from_long(frame.position)},
                    {keys().correlation, pmt::from_double(frame.correlation)},
                    {keys().found, pmt::from_bool(frame.found)},
                    {keys().whole, pmt::from_bool(frame.whole)},
                    {keys().inverted, pmt::from_bool(frame.inverted)},
                    {keys().mode, pmt::from_long(frame.mode)}});
}

FrameInfo to_frame(const pmt::pmt_t& value) {
    return {pmt::to_long(entry(value, keys().position)),
            pmt::to_float(entry(value, keys().correlation)),
            pmt::to_bool(entry(value, keys().found)),
            pmt::to_bool(entry(value, keys().whole)),
            pmt::to_bool(entry(value, keys().inverted)),
            static_cast<int32_t>(pmt::to_long(entry(value, keys().mode)))};
}

size_t mode_of(const pmt::pmt_t& frame, size_t modes) {
    const pmt::pmt_t mode = pmt::is_dict(frame) ? entry(frame, keys().mode) : pmt::PMT_NIL;
    return pmt::is_integer(mode) ? std::min<size_t>(pmt::to_long(mode), modes - 1) : 0;
}

pmt::pmt_t to_pmt(const ChannelEstimate& estimate) {
    return dict_of(
        {{keys().amplitude, pmt::init_f32vector(estimate.amplitude.size(), estimate.amplitude)},
         {keys().off_level, pmt::from_double(estimate.off_level)},
         {keys().noise_variance, pmt::from_double(estimate.noise_variance)}});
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
    return {pmt::f32vector_elements(entry(value, keys().amplitude)),
            pmt::to_float(entry(value, keys().off_level)),
            pmt::to_float(entry(value, keys().noise_variance))};
}

}  // namespace gr::fsofec::tags
