#include "modem/equalizer/trainer.h"

#include <algorithm>
#include <cmath>

#include "modem/common/vector_sums.h"

namespace gr::fsofec::equalizer {
namespace {

// The noise in the taps then adds 1 part in so many to the error.
constexpr double kInformationPerTap = 160;
// A band without signal or noise leaves the matrix singular.
constexpr double kLoading = 1e-5;
constexpr double kAlikePower = 2.5;
constexpr int kHessianLife = 16;
constexpr Eigen::Index kDerivativeReach = 6;

}  // namespace

Trainer::Trainer(const Shape& shape)
    : most_information_(kInformationPerTap * static_cast<double>(shape.taps())),
      window_(shape),
      decisions_(shape.per_bit == shape.per_slot),
      hessian_(Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(shape.taps()),
                                     static_cast<Eigen::Index>(shape.taps()))) {}

void Trainer::restart() {
    decisions_.restart();
    information_ = 0;
}

double Trainer::apply(const Taps& taps) {
    window_.filter(taps, output_);
    decisions_.decide(output_);
    return decisions_.contrast();
}

/// The taps whose output is the slope of these taps' output, by a tapered sinc.
void Trainer::differentiate(const Taps& taps) {
    const Eigen::Index size = taps.size();
    derivative_.setZero(size);
    for (Eigen::Index n = 1; n <= kDerivativeReach; ++n) {
        const auto distance = static_cast<double>(n);
        const double weight = (n % 2 == 1 ? 1 : -1) / distance *
                              (1 + std::cos(M_PI * distance / (kDerivativeReach + 1))) / 2;
        derivative_.tail(size - n) += weight * taps.head(size - n);
        derivative_.head(size - n) -= weight * taps.tail(size - n);
    }
}

Trainer::Lateness Trainer::lateness(const Taps& taps) {
    differentiate(taps);
    window_.filter(derivative_, slopes_);
    const auto bits = static_cast<double>(slopes_.size());
    Eigen::Matrix2d normal = Eigen::Matrix2d::Identity() * 1e-3;
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (size_t start = 0; start < slopes_.size(); start += kPiece) {
        const Span<const float> slopes(&slopes_[start], std::min(kPiece, slopes_.size() - start));
        const double middle = static_cast<double>(2 * start + slopes.size()) / 2;
        const Eigen::Vector2d basis(1, middle / bits - 0.5);
        const double curvature = decisions_.curvatures()[start / kPiece];
        sums += basis * dot(slopes, &decisions_.errors()[start]);
        normal += basis * basis.transpose() * (curvature * dot(slopes, slopes.data()));
    }
    const Eigen::Vector2d late = normal.ldlt().solve(sums).cwiseMax(-1).cwiseMin(1);
    return late.allFinite() ? Lateness{late[0], late[1]} : Lateness{0, 0};
}

/// The curvature for each unit of information changes only with the SNR, and is slow to work out.
bool Trainer::refresh_hessian() {
    const double information = decisions_.information();
    const double power = dot(decisions_.centred(), decisions_.centred().data()) /
                         static_cast<double>(window_.bits());
    const bool is_alike =
        power < kAlikePower * hessian_power_ && hessian_power_ < kAlikePower * power;
    if (information_ > 0 && is_alike && ++hessian_age_ < kHessianLife) return true;
    window_.covariance(decisions_.curvatures(), kPiece, covariance_);
    if (!std::isnormal(covariance_.trace()) || !std::isnormal(information)) return false;
    covariance_.diagonal().array() += kLoading * covariance_.diagonal().mean();
    const double keep = information_ > 0 ? 0.5 : 0;
    hessian_ = keep * hessian_ + (1 - keep) / information * covariance_;
    hessian_age_ = 0;
    hessian_power_ = solver_.compute(hessian_).info() == Eigen::Success ? power : 0;
    return hessian_power_ > 0;
}

void Trainer::update(Taps& taps, bool keep_delay) {
    if (!refresh_hessian()) return;
    information_ = std::max(std::min(information_ + decisions_.information(), most_information_),
                            decisions_.information());
    window_.correlate(decisions_.errors(), gradient_);
    step_ = solver_.solve(gradient_) / information_;
    if (!step_.allFinite()) return;
    if (keep_delay) {
        differentiate(taps);
        product_.noalias() = hessian_ * derivative_;
        step_ -= derivative_ * (product_.dot(step_) / product_.dot(derivative_));
    }
    const auto power = [this, &taps] { return taps.dot(product_.noalias() = hessian_ * taps); };
    const double before = power();
    taps += step_;
    taps *= std::sqrt(before / power());
}

}  // namespace gr::fsofec::equalizer
