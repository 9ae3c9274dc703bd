#pragma once

#include <gnuradio/block.h>

#include "common.h"

namespace gr::fsofec::python {

template <class T, class... Base>
using Block = Shared<T, Base..., gr::block, gr::basic_block>;

}  // namespace gr::fsofec::python
