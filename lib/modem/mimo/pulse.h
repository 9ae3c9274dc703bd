#pragma once

#include "modem/mimo/rows.h"

namespace gr::fsofec::mimo {

/// The pulse is cut off this many symbols from its centre.
constexpr size_t kPulseReach = 16;

void check_pulse(double roll_off, double samples_per_symbol);

/// A root-raised-cosine filter for an input with a value every `spacing` symbols. A shaper and a
/// matched filter in a row have a gain of 1.
Polyphase root_raised_cosine(double roll_off, double spacing);

/// 0 .. count - 1.
std::vector<uint32_t> first_indices(size_t count);

}  // namespace gr::fsofec::mimo
