#pragma once

#include <optional>

#include "modem/common/correlator.h"
#include "modem/common/history.h"
#include "modem/oicets/patterns.h"

namespace gr::fsofec::oicets {

struct Header {
    int64_t start;
    int32_t mode;
    bool inverted;
    double correlation;
};

/// Recognizes headers and pilots in a history of soft bits. What lies outside it counts as 0.
class HeaderFinder {
public:
    /// How far a search reads beyond the places that it tries, on either side.
    static constexpr int64_t kReach = 2 * kHeaderPeriods * kPeriod;
    /// How far the clock may have slipped at a place where something is expected.
    static constexpr int64_t kSlip = 2;

    explicit HeaderFinder(const History<float>& bits) : bits_(bits), correlator_(pn9()) {}

    /// A header that starts about here, and whose mode and polarity are beyond doubt.
    std::optional<Header> header_at(int64_t start) const;
    /// A header of which a period starts from `from` to `from` + Correlator::kMaxOffsets.
    std::optional<Header> search(int64_t from);
    /// The errors of a pilot that starts about here.
    std::optional<uint64_t> pilot_at(int64_t start) const;

    double best_correlation() const { return best_; }

private:
    double coefficient(const std::vector<uint8_t>& pattern, int64_t start) const;
    /// The best header that starts at `first`, or up to `more` periods later.
    std::optional<Header> choose(int64_t first, int64_t more) const;

    const History<float>& bits_;
    Correlator correlator_;
    double best_ = 0;
};

}  // namespace gr::fsofec::oicets
