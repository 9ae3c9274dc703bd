#include "modem/mimo/algebra.h"

#include <Eigen/Cholesky>
#include <unsupported/Eigen/FFT>

namespace gr::fsofec::mimo {
namespace {

using Dense = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Dense> dense(const Matrix& a) {
    return {a.values.data(), static_cast<Eigen::Index>(a.rows),
            static_cast<Eigen::Index>(a.columns)};
}

Matrix plain(const Dense& a) {
    Matrix copy(a.rows(), a.cols());
    std::copy_n(a.data(), a.size(), copy.values.begin());
    return copy;
}

}  // namespace

Matrix product(const Matrix& a, const Matrix& b) {
    return plain(dense(a).lazyProduct(dense(b)));
}

Matrix adjoint(const Matrix& a) {
    return plain(dense(a).adjoint());
}

Matrix block(const Matrix& a, size_t row, size_t column, size_t rows, size_t columns) {
    return plain(dense(a).block(row, column, rows, columns));
}

Matrix plus_diagonal(Matrix a, double value) {
    for (size_t i = 0; i < a.rows; ++i) a(i, i) += value;
    return a;
}

Matrix whitener(const Matrix& covariance) {
    const Eigen::LLT<Dense> factors(dense(covariance));
    if (factors.info() != Eigen::Success) return {covariance.rows, covariance.rows};
    Dense inverse = Dense::Identity(factors.rows(), factors.rows());
    factors.matrixL().solveInPlace(inverse);
    return plain(inverse);
}

Matrix divide(const Matrix& a, const Matrix& b) {
    const Matrix root = whitener(b);
    return product(product(a, adjoint(root)), root);
}

struct Fft::Plans : Eigen::FFT<float> {};

Fft::Fft() : plans_(std::make_unique<Plans>()) {}

Fft::~Fft() = default;

std::vector<Complex> Fft::forward(std::vector<Complex> values, size_t size) {
    values.resize(size);
    std::vector<Complex> spectrum(size);
    plans_->fwd(spectrum.data(), values.data(), static_cast<Eigen::Index>(size));
    return spectrum;
}

std::vector<Complex> Fft::slide(std::vector<Complex> signal, const std::vector<Complex>& pattern) {
    for (size_t i = 0; i < signal.size(); ++i) signal[i] *= std::conj(pattern[i]);
    std::vector<Complex> sums(signal.size());
    plans_->inv(sums.data(), signal.data(), static_cast<Eigen::Index>(signal.size()));
    return sums;
}

}  // namespace gr::fsofec::mimo
