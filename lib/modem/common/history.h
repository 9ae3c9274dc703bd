#pragma once

#include <gnuradio/fsofec/span.h>

#include <cstdint>
#include <vector>

namespace gr::fsofec {

/// The recent part of a stream, contiguous and addressed by position in the stream.
template <class T>
class History {
public:
    explicit History(int64_t first = 0) : begin_(first) {}

    int64_t begin() const { return begin_; }
    int64_t end() const { return begin_ + static_cast<int64_t>(items_.size()); }
    T* at(int64_t position) { return items_.data() + (position - begin_); }
    const T* at(int64_t position) const { return items_.data() + (position - begin_); }

    void append(Span<const T> items) { items_.insert(items_.end(), items.begin(), items.end()); }
    void append(T item) { items_.push_back(item); }
    void append(size_t count, T item) { items_.insert(items_.end(), count, item); }

    /// Go on at `position`, with nothing before it.
    void restart_at(int64_t position) {
        items_.clear();
        begin_ = position;
    }

    /// Items before `position` may go. They are moved out rarely, so that it costs little.
    void release_before(int64_t position) {
        if (position > end() || position - begin_ < 2 * (end() - position)) return;
        items_.erase(items_.begin(), items_.begin() + (position - begin_));
        begin_ = position;
    }

private:
    int64_t begin_;
    std::vector<T> items_;
};

}  // namespace gr::fsofec
