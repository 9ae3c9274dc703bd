#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace gr::fsofec {

/// The part of C++20's std::span that this library uses.
template <class T>
class Span {
public:
    constexpr Span() = default;
    constexpr Span(T* data, size_t size) : data_(data), size_(size) {}
    template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                   decltype(std::declval<Container&>().data()), T*>>>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): it copies a Span correctly too
    constexpr Span(Container&& container) : data_(container.data()), size_(container.size()) {}

    constexpr T* data() const { return data_; }
    constexpr size_t size() const { return size_; }
    constexpr bool empty() const { return size_ == 0; }
    constexpr T* begin() const { return data_; }
    constexpr T* end() const { return data_ + size_; }
    constexpr T& operator[](size_t index) const { return data_[index]; }
    constexpr Span subspan(size_t offset, size_t count) const { return {data_ + offset, count}; }
    /// Row `index` of a row-major matrix with `width` columns.
    constexpr Span row(size_t index, size_t width) const { return subspan(index * width, width); }

private:
    T* data_ = nullptr;
    size_t size_ = 0;
};

}  // namespace gr::fsofec
