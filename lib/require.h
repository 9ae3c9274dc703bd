#pragma once

#include <sstream>
#include <stdexcept>

namespace gr::fsofec {

/// Throw std::invalid_argument (ValueError in Python) with the joined parts unless `condition`.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
    if (condition) return;
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

}  // namespace gr::fsofec
