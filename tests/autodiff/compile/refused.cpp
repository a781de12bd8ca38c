// With MISTAKE defined this must fail to compile, with the library's sentence as the error.

#include <Eigen/QR>
#include <ravine/autodiff.hpp>

#if defined(MISTAKE)
static_assert(
    sizeof(Eigen::ColPivHouseholderQR<Eigen::MatrixX<ravine::detail::autodiff::Active<double>>>) >
    0);
#endif
