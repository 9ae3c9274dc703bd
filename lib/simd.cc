#include <gnuradio/fsofec/simd.h>

#include <hwy/targets.h>

#include "require.h"

namespace gr::fsofec {
namespace {

// Listed once, because Highway reports only the forced set from then on.
const std::vector<int64_t>& targets() {
    static const std::vector<int64_t> all = hwy::SupportedAndGeneratedTargets();
    return all;
}

}  // namespace

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const int64_t target : targets()) names.emplace_back(hwy::TargetName(target));
    return names;
}

void force_instruction_set(const std::string& name) {
    int64_t chosen = 0;
    for (const int64_t target : targets()) {
        if (name == hwy::TargetName(target)) chosen = target;
    }
    require(chosen != 0 || name.empty(), "this CPU has no instruction set named ", name);
    hwy::SetSupportedTargetsForTest(chosen);
}

}  // namespace gr::fsofec
