#pragma once

#include <string>
#include <vector>

namespace gr::fsofec {

/// The instruction sets that this CPU and this build share, best first.
std::vector<std::string> instruction_sets();

/// Run every kernel of the process on the named set; "" restores the best. For tests and
/// benchmarks: call it while nothing is decoding.
void force_instruction_set(const std::string& name);

}  // namespace gr::fsofec
