// What the two layered decoders share: going through the checks, and testing them afterwards.
#if defined(FSOFEC_LDPC_LAYERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FSOFEC_LDPC_LAYERS_INL_H
#undef FSOFEC_LDPC_LAYERS_INL_H
#else
#define FSOFEC_LDPC_LAYERS_INL_H
#endif

#include "fec/ldpc/decisions.h"
#include "fec/ldpc/syndrome-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::fsofec::ldpc::HWY_NAMESPACE {

template <size_t Degree>
using KnownDegree = std::integral_constant<size_t, Degree>;

/// Calls visit(variables, degree, checks) for each run of checks of one degree. The usual degrees
/// come as constants, so that loops over them unroll and their values stay in registers.
template <class Visit>
HWY_INLINE void for_each_run(const Graph& graph, const Visit& visit) {
    for (size_t check = 0; check < graph.checks(); check = graph.run_end[check]) {
        const Span<const uint32_t> first = graph.variables_of(check);
        const size_t checks = graph.run_end[check] - check;
        if (first.size() == 6) {
            visit(first.data(), KnownDegree<6>(), checks);
        } else if (first.size() == 7) {
            visit(first.data(), KnownDegree<7>(), checks);
        } else if (first.size() == 8) {
            visit(first.data(), KnownDegree<8>(), checks);
        } else {
            visit(first.data(), first.size(), checks);
        }
    }
}

/// Calls update(variables, degree, messages, extrinsics) for each check. The last has room for a
/// vector for each variable, and `scratch` must have that for the largest check.
template <class D, class Update>
HWY_INLINE void update_checks(D d, const Graph& graph, hn::TFromD<D>* messages,
                              hn::TFromD<D>* scratch, const Update& update) {
    for_each_run(graph, [&](const uint32_t* variables, auto degree, size_t checks) HWY_ATTR {
        auto* own = messages;
        messages += checks * degree * hn::Lanes(d);
        for (; checks > 0; --checks, variables += degree, own += degree * hn::Lanes(d)) {
            if constexpr (std::is_same_v<decltype(degree), size_t>) {
                update(variables, degree, own, reinterpret_cast<hn::Vec<D>*>(scratch));
            } else {
                hn::Vec<D> extrinsics[decltype(degree)::value];
                update(variables, degree, own, extrinsics);
            }
        }
    });
}

/// Returns the lanes that break a check.
template <class D, class Belief>
HWY_INLINE LaneSet decide(D d, const Graph& graph, const Belief* beliefs,
                          Decisions<Belief>& decisions) {
    const auto is_one = [=](size_t v) HWY_ATTR {
        return hn::Lt(hn::Load(d, beliefs + v * hn::Lanes(d)), hn::Zero(d));
    };
    LaneSet* ones = decisions.ones.data();
    const size_t n = graph.n;
    HWY_UNROLL(4)
    for (size_t v = 0; v < n; ++v) ones[v] = lanes_of(d, is_one(v));
    const Span<const uint32_t> positions(decisions.positions);
    Belief* octets = decisions.octets.data();
    for (size_t first = 0; first < positions.size(); first += 8, octets += kMaxLanes<Belief>) {
        auto octet = hn::Zero(d);
        HWY_UNROLL(8)
        for (size_t i = 0; i < 8; ++i) {
            octet =
                hn::Sub(hn::Add(octet, octet), hn::VecFromMask(d, is_one(positions[first + i])));
        }
        hn::Store(octet, d, octets);
    }
    LaneSet broken = 0;
    for_each_run(graph, [&](const uint32_t* variables, auto degree, size_t checks) HWY_ATTR {
        LaneSet any = 0;
        for (; checks > 0; --checks, variables += degree) {
            LaneSet odd = 0;
            for (size_t e = 0; e < degree; ++e) odd ^= ones[variables[e]];
            any |= odd;
        }
        broken |= any;
    });
    return broken;
}

}  // namespace gr::fsofec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
