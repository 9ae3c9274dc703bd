#include <gnuradio/fsofec/channel/mimo_channel.h>

#include <array>
#include <cmath>
#include <utility>

#include "channel/gaussian.h"
#include "channel_matrix.h"

namespace gr::fsofec::mimo {
namespace {

// A laser's phase moves so slowly that it need not be drawn for every sample.
constexpr uint64_t kPhaseHold = 8;

/// A value for each receive channel, in a form that the compiler vectorizes.
struct Column {
    std::array<float, kMaxChannels> re{};
    std::array<float, kMaxChannels> im{};

    void set(size_t k, std::complex<double> value) {
        re[k] = static_cast<float>(value.real());
        im[k] = static_cast<float>(value.imag());
    }

    void add_product(const Column& a, Complex b) {
        for (size_t k = 0; k < kMaxChannels; ++k) {
            re[k] += a.re[k] * b.real() - a.im[k] * b.imag();
            im[k] += a.re[k] * b.imag() + a.im[k] * b.real();
        }
    }

    void add_product(const Column& a, const Column& b) {
        for (size_t k = 0; k < kMaxChannels; ++k) {
            re[k] += a.re[k] * b.re[k] - a.im[k] * b.im[k];
            im[k] += a.re[k] * b.im[k] + a.im[k] * b.re[k];
        }
    }
};

}  // namespace

class Channel::Impl {
public:
    Impl(const Matrix& matrix, const Impairments& impairments, Random random)
        : impairments_(impairments),
          columns_(matrix.columns),
          phases_(matrix.rows),
          noise_(random.next()),
          wander_(random.next()) {
        for (size_t tap = 0; tap < taps_.size(); ++tap) {
            lags_[tap] = std::lround(tap * impairments.samples_per_symbol);
            const double power = tap == 0 ? 1 - impairments.echo_power : impairments.echo_power / 2;
            for (size_t k = 0; k < phases_.size(); ++k) {
                const double angle = tap == 0 ? 0 : 2 * M_PI * random.uniform();
                taps_[tap].set(k, std::polar(std::sqrt(power), angle));
            }
        }
        set_matrix(matrix);
        set_snr_db(impairments.snr_db);
    }

    void set_matrix(const Matrix& matrix) {
        check_matrix(matrix);
        require(matrix.rows == phases_.size() && matrix.columns == columns_.size(),
                "the matrix must keep its shape");
        for (size_t c = 0; c < matrix.columns; ++c) {
            for (size_t k = 0; k < matrix.rows; ++k) columns_[c].set(k, matrix(k, c));
        }
    }

    void set_snr_db(double snr_db) {
        require(snr_db >= -100, "the SNR must be at least -100 dB");
        deviation_ = std::sqrt(impairments_.samples_per_symbol * std::pow(10, -snr_db / 10) / 2);
    }

    void push(const StreamViews& sent, Streams& received) {
        require(sent.size() == columns_.size(), "the matrix has ", columns_.size(),
                " columns, but there are ", sent.size(), " transmit channels");
        received.resize(phases_.size());
        const size_t first = received[0].size();
        for (auto& stream : received) stream.resize(first + sent[0].size());
        const auto turn = std::polar(
            1.0, 2 * M_PI * impairments_.frequency_offset / impairments_.samples_per_symbol);
        for (size_t i = 0; i < sent[0].size(); ++i, ++position_) {
            if (position_ % kPhaseHold == 0) move_phases();
            Column mixed;
            for (size_t c = 0; c < sent.size(); ++c) {
                mixed.add_product(columns_[c], sent[c][i] * Complex(carrier_));
            }
            carrier_ *= turn;
            past_[position_ % past_.size()] = mixed;
            Column echoed;
            for (size_t tap = 0; tap < taps_.size(); ++tap) {
                echoed.add_product(taps_[tap], past_[(position_ - lags_[tap]) % past_.size()]);
            }
            Column out;
            out.add_product(echoed, phasors_);
            for (size_t k = 0; k < received.size(); ++k) {
                const float in_phase = out.re[k] + deviation_ * noise_.next();
                received[k][first + i] = {in_phase, out.im[k] + deviation_ * noise_.next()};
            }
        }
    }

private:
    void move_phases() {
        const double step = std::sqrt(2 * M_PI * impairments_.linewidth * kPhaseHold /
                                      impairments_.samples_per_symbol);
        for (size_t k = 0; k < phases_.size(); ++k) {
            phasors_.set(k, std::polar(1.0, phases_[k]));
            phases_[k] += step * wander_.next();
        }
    }

    Impairments impairments_;
    std::vector<Column> columns_;
    std::vector<double> phases_;
    Column phasors_;
    std::array<Column, 3> taps_;
    std::array<uint64_t, 3> lags_{};
    std::array<Column, 64> past_;
    std::complex<double> carrier_ = 1;
    float deviation_ = 0;
    Gaussian noise_;
    Gaussian wander_;
    uint64_t position_ = 0;
};

Channel::Channel(const Matrix& matrix, const Impairments& impairments, uint64_t seed) {
    check_matrix(matrix);
    const double samples = impairments.samples_per_symbol;
    require(samples >= 1 && samples <= 16, "there must be from 1 to 16 samples a symbol, not ",
            samples);
    require(impairments.echo_power >= 0 && impairments.echo_power <= 0.5,
            "the echoes must have from 0 to half of the power");
    require(std::abs(impairments.frequency_offset) <= samples / 2,
            "the frequency offset must be within half of the sample rate");
    require(impairments.linewidth >= 0 && impairments.linewidth <= 1e-2,
            "the linewidth must be from 0 to 1% of the symbol rate");
    impl_ = std::make_unique<Impl>(matrix, impairments, Random(seed));
}

Channel::~Channel() = default;

void Channel::set_matrix(const Matrix& matrix) {
    impl_->set_matrix(matrix);
}

void Channel::set_snr_db(double snr_db) {
    impl_->set_snr_db(snr_db);
}

void Channel::push(const StreamViews& sent, Streams& received) {
    impl_->push(sent, received);
}

}  // namespace gr::fsofec::mimo
