// What this folder needs of Eigen, which is slow to compile and so stays in one file.
#pragma once

#include <gnuradio/fsofec/streams.h>

#include <memory>

namespace gr::fsofec::mimo {

Matrix product(const Matrix& a, const Matrix& b);
Matrix adjoint(const Matrix& a);
Matrix block(const Matrix& a, size_t row, size_t column, size_t rows, size_t columns);
Matrix plus_diagonal(Matrix a, double value);

/// a * b^-1, where b is Hermitian and positive.
Matrix divide(const Matrix& a, const Matrix& b);
/// W for which W * covariance * W^H = I, or zeros if the covariance is not positive.
Matrix whitener(const Matrix& covariance);

class Fft {
public:
    Fft();
    ~Fft();

    /// `values` is padded with zeros to `size`.
    std::vector<Complex> forward(std::vector<Complex> values, size_t size);
    /// The correlation of a signal with a pattern at each offset, from their spectra.
    std::vector<Complex> slide(std::vector<Complex> signal, const std::vector<Complex>& pattern);

private:
    struct Plans;
    std::unique_ptr<Plans> plans_;
};

}  // namespace gr::fsofec::mimo
