#include "modem/hpe/row_delays.h"
#include "require.h"

namespace gr::fsofec {
namespace {

size_t checked_order(size_t order) {
    require(order >= 4 && order <= 256 && (order & (order - 1)) == 0,
            "the PPM order must be a power of two from 4 to 256, not ", order);
    return order;
}

std::vector<uint8_t> marker_of(size_t order) {
    if (order == 4) return {0, 3, 1, 2, 1, 3, 2, 0, 0, 3, 2, 1, 0, 2, 1, 3, 1, 0, 3, 2, 3, 2, 1, 0};
    if (order == 8) return {0, 3, 1, 2, 5, 4, 7, 6, 6, 7, 4, 5, 2, 1, 3, 0};
    return {0, 2, 7, 14, 1, 2, 15, 5, 8, 4, 10, 2, 14, 3, 14, 11};
}

}  // namespace

HpeFormat::HpeFormat(size_t order, size_t repeat, size_t rows, size_t step)
    : order_(checked_order(order)), repeat_(repeat), rows_(rows), marker_(marker_of(order)) {
    require(repeat >= 1 && repeat <= 32, "a symbol is sent from 1 to 32 times, not ", repeat);
    require(rows >= 1 && symbols() % rows == 0, "the interleaver's rows must divide the ",
            symbols(), " symbols of a codeword, and ", rows, " does not");
    require(step % (symbols() / rows) == 0, "with ", rows,
            " rows, the interleaver's step must be a multiple of ", symbols() / rows, ", not ",
            step);
    row_delay_ = rows > 1 ? step / (symbols() / rows) : 0;
    const size_t most = 2 * kMostStoredSlots / (symbols() * order);
    require(row_delay_ <= most && delay() <= most, "the interleaver can span at most ", most,
            " codewords at this PPM order");
}

class HpeFramer::Stream {
public:
    explicit Stream(const HpeFormat& format) : format_(format), delays_(format, 1, false) {}

    void push(Span<const uint8_t> bits, std::vector<uint8_t>& symbols) {
        const size_t symbol_bits = format_.symbol_bits();
        for (const uint8_t bit : bits) {
            if (filled_ == 0) frame_.push_back(0);
            frame_.back() = 2 * frame_.back() + (bit & 1U);
            if (++filled_ < symbol_bits) continue;
            filled_ = 0;
            if (frame_.size() == format_.symbols()) send(symbols);
        }
    }

    void finish(std::vector<uint8_t>& symbols) {
        if (!frame_.empty()) send(symbols);
        for (size_t i = 0; has_started_ && i < format_.delay(); ++i) send(symbols);
        has_started_ = false;
        filled_ = 0;
    }

private:
    void send(std::vector<uint8_t>& symbols) {
        frame_.resize(format_.symbols());
        delays_.exchange(frame_);
        frame_.insert(frame_.begin(), format_.marker().begin(), format_.marker().end());
        for (const uint8_t symbol : frame_) {
            for (size_t copy = 0; copy < format_.repeat(); ++copy) symbols.push_back(symbol);
        }
        frame_.clear();
        has_started_ = true;
    }

    HpeFormat format_;
    hpe::RowDelays delays_;
    std::vector<uint8_t> frame_;
    size_t filled_ = 0;
    bool has_started_ = false;
};

HpeFramer::HpeFramer(const HpeFormat& format) : stream_(std::make_unique<Stream>(format)) {}

HpeFramer::~HpeFramer() = default;

void HpeFramer::push(Span<const uint8_t> bits, std::vector<uint8_t>& symbols) {
    stream_->push(bits, symbols);
}

void HpeFramer::finish(std::vector<uint8_t>& symbols) {
    stream_->finish(symbols);
}

PpmMapper::PpmMapper(size_t order) : order_(checked_order(order)) {}

void PpmMapper::push(Span<const uint8_t> symbols, std::vector<uint8_t>& slots) const {
    const size_t period = order_ + order_ / 4;
    size_t start = slots.size();
    slots.resize(start + symbols.size() * period);
    for (const uint8_t symbol : symbols) {
        slots[std::exchange(start, start + period) + (symbol & (order_ - 1))] = 1;
    }
}

}  // namespace gr::fsofec
