// With a MISTAKE defined this must fail to compile, with the library's own sentence as the error.

#include <ravine/ravine.hpp>

using Eigen::VectorXd;

static_assert(ravine::Oracle<double (*)(const VectorXd&, VectorXd&)>);
static_assert(!ravine::Oracle<double (*)(const VectorXd&)>);
static_assert(!ravine::Oracle<void (*)(const VectorXd&, VectorXd&)>);
static_assert(!ravine::Oracle<double (*)(const VectorXd&, VectorXd)>);
static_assert(!ravine::Oracle<double (*)(const VectorXd&, const VectorXd&)>);
static_assert(!ravine::Oracle<float (*)(const Eigen::VectorXf&, Eigen::VectorXf&)>);

#ifdef MISTAKE
auto result = ravine::minimize([](const VectorXd& x) { return x.sum(); }, VectorXd(2));
#endif
