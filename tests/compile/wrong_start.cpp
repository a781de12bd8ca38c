// With either macro defined this must fail to compile, with the library's sentence as the error.

#include <ravine/ravine.hpp>
#include <vector>

namespace wrong_start {

double f(const Eigen::VectorXd& x, Eigen::VectorXd& g);

#if defined(IN_FUNCTION)
const auto lowest = ravine::minimize(f, std::vector{1.0, 2.0}).value;
const auto highest = ravine::maximize(f, std::vector{1.0, 2.0}, ravine::Box<>{}).value;
#elif defined(IN_SOLVER)
const auto lowest = ravine::Lbfgsb<>{}.minimize(f, std::vector{1.0, 2.0}, ravine::Box<>{}).value;
const auto highest = ravine::RAlgorithm<>{}.maximize(f, std::vector{1.0, 2.0}).value;
#endif

}  // namespace wrong_start
