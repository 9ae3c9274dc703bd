#include <gnuradio/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <deque>
#include <mutex>
#include <utility>

#include "common.h"

namespace gr::fsofec::python {
namespace {

constexpr size_t kKeptMessages = 256;

class KeptMessages : public spdlog::sinks::base_sink<std::mutex> {
public:
    std::deque<std::string> take() {
        const std::lock_guard lock(mutex_);
        return std::exchange(messages_, {});
    }

private:
    void sink_it_(const spdlog::details::log_msg& message) override {
        if (message.level < spdlog::level::info) return;
        if (messages_.size() == kKeptMessages) messages_.pop_front();
        messages_.emplace_back(message.payload.begin(), message.payload.end());
    }
    void flush_() override {}

    std::deque<std::string> messages_;
};

std::shared_ptr<KeptMessages> start_keeping() {
    auto kept = std::make_shared<KeptMessages>();
    auto& logging = gr::logging::singleton();
    logging.add_default_sink(kept);
    logging.set_default_level(std::min(logging.default_level(), spdlog::level::info));
    return kept;
}

py::list take_messages() {
    static const auto kept = start_keeping();
    py::list messages;
    for (const auto& message : kept->take()) messages.append(py::bytes(message));
    return messages;
}

void bind(py::module_& module) {
    module.def("take_messages", &take_messages,
               "What GNU Radio has logged since the last call. The first call starts to listen.");
}

const Submodule submodule("log", &bind);

}  // namespace
}  // namespace gr::fsofec::python
