#pragma once

#include <gnuradio/fsofec/streams.h>

#include <cstdint>
#include <memory>

namespace gr::fsofec::mimo {

/// Rates are shares of the symbol rate.
struct Impairments {
    double samples_per_symbol = 1;
    /// Es/N0 of a channel of power 1 behind a column of norm 1. It may be infinite.
    double snr_db = 20;
    /// The share of the power in two echoes, one and two symbols late, that differ between the
    /// receive channels.
    double echo_power = 0;
    double frequency_offset = 0;
    /// Each receive channel has phase noise of its own.
    double linewidth = 0;
};

/// y = Phi (echoes of H x) + n, from a stream for each column of H to one for each row.
class Channel {
public:
    Channel(const Matrix& matrix, const Impairments& impairments, uint64_t seed = 0);
    ~Channel();

    /// The shape must stay as it is.
    void set_matrix(const Matrix& matrix);
    void set_snr_db(double snr_db);

    /// Appends to `received`.
    void push(const StreamViews& sent, Streams& received);

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace gr::fsofec::mimo
