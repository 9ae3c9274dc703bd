// Blocks that are nothing but a streaming class.
#pragma once

#include <gnuradio/fsofec/blocks/finite_block.h>
#include <gnuradio/fsofec/modem/soft_frames.h>

#include <functional>

namespace gr::fsofec {

/// `Stream` has push(in, out) and finish(out). It is made anew for each run of the flowgraph.
template <class Stream, class In, class Out>
class wrapped_block : public stream_block<In, Out> {
public:
    using sptr = std::shared_ptr<wrapped_block>;
    using Maker = std::function<std::unique_ptr<Stream>()>;

    /// `rate` is the rough number of outputs for each input, and the rest goes to the class.
    template <class... Arguments>
    static sptr make(const std::string& name, double rate, Arguments... arguments) {
        Maker maker = [arguments...] { return std::make_unique<Stream>(arguments...); };
        return gnuradio::make_block_sptr<wrapped_block>(name, rate, maker(), maker);
    }

    wrapped_block(const std::string& name, double rate, std::unique_ptr<Stream> stream, Maker maker)
        : stream_block<In, Out>(name, rate), stream_(std::move(stream)), maker_(std::move(maker)) {}

    /// For a class that has one.
    template <class Own = Stream>
    auto status() -> decltype(std::declval<Own>().status()) {
        const gr::thread::scoped_lock lock(this->d_setlock);
        return stream_->status();
    }

private:
    void push(Span<const In> in, std::vector<Out>& out) override { stream_->push(in, out); }
    void finish(std::vector<Out>& out) override { stream_->finish(out); }
    void reset() override { stream_ = maker_(); }

    std::unique_ptr<Stream> stream_;
    Maker maker_;
};

/// A base for blocks that put out LLRs with a "frame" and a "csi" tag at the start of each frame.
class soft_frame_block : public stream_block<float, float> {
protected:
    explicit soft_frame_block(const std::string& name) : stream_block(name, 1) {}

    /// Tags the frames that are being put out, and empties the list.
    void tag_frames(std::vector<SoftFrame>& frames);
};

}  // namespace gr::fsofec
