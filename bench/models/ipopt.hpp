#pragma once

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <algorithm>
#include <ravine/lp/linear_program.hpp>
#include <utility>
#include <vector>

namespace bench {

/// A linear program plus the squared distance of its first variables from `centres`, with exact and
/// constant derivatives.
class IpoptProgram : public Ipopt::TNLP {
 public:
  IpoptProgram(const ravine::lp::LinearProgram& program, std::vector<double> centres)
      : program_(&program), centres_(std::move(centres)) {}

  double objective = 0;

  bool get_nlp_info(int& n, int& m, int& jacobian, int& hessian, IndexStyleEnum& style) override {
    n = static_cast<int>(program_->variables.size());
    m = static_cast<int>(program_->constraints.size());
    jacobian = 0;
    for (const auto& row : program_->constraints) jacobian += static_cast<int>(row.terms.size());
    hessian = static_cast<int>(centres_.size());
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(int /*n*/, double* lower, double* upper, int /*m*/, double* least,
                       double* most) override {
    for (const auto& v : program_->variables) {
      *lower++ = std::max(v.lower, -1e20);
      *upper++ = std::min(v.upper, 1e20);
    }
    for (const auto& row : program_->constraints) {
      *least++ = std::max(row.lower, -1e20);
      *most++ = std::min(row.upper, 1e20);
    }
    return true;
  }

  bool get_starting_point(int n, bool /*set_x*/, double* x, bool /*set_z*/, double* /*z_lower*/,
                          double* /*z_upper*/, int /*m*/, bool /*set_duals*/,
                          double* /*duals*/) override {
    std::fill_n(x, n, 1.0);
    return true;
  }

  bool eval_f(int /*n*/, const double* x, bool /*is_new*/, double& value) override {
    value = 0;
    for (const double* at = x; const auto& v : program_->variables) value += v.cost * *at++;
    for (const double centre : centres_) value += ravine::detail::square(*x++ - centre);
    return true;
  }

  bool eval_grad_f(int /*n*/, const double* x, bool /*is_new*/, double* g) override {
    std::transform(program_->variables.begin(), program_->variables.end(), g,
                   [](const auto& v) { return v.cost; });
    for (const double centre : centres_) *g++ += 2 * (*x++ - centre);
    return true;
  }

  bool eval_g(int /*n*/, const double* x, bool /*is_new*/, int /*m*/, double* sums) override {
    for (const auto& row : program_->constraints) {
      *sums = 0;
      for (const auto& [variable, coefficient] : row.terms) *sums += coefficient * x[variable];
      ++sums;
    }
    return true;
  }

  bool eval_jac_g(int /*n*/, const double* /*x*/, bool /*is_new*/, int m, int /*count*/, int* rows,
                  int* columns, double* values) override {
    for (int i = 0; i < m; ++i) {
      for (const auto& [variable, coefficient] :
           program_->constraints[static_cast<std::size_t>(i)].terms) {
        if (values != nullptr) {
          *values++ = coefficient;
        } else {
          *rows++ = i;
          *columns++ = variable;
        }
      }
    }
    return true;
  }

  bool eval_h(int /*n*/, const double* /*x*/, bool /*is_new*/, double factor, int /*m*/,
              const double* /*duals*/, bool /*new_duals*/, int count, int* rows, int* columns,
              double* values) override {
    if (values != nullptr) std::fill_n(values, count, 2 * factor);
    for (int j = 0; j < count && values == nullptr; ++j) rows[j] = columns[j] = j;
    return true;
  }

  void finalize_solution(Ipopt::SolverReturn /*status*/, int /*n*/, const double* /*x*/,
                         const double* /*z_lower*/, const double* /*z_upper*/, int /*m*/,
                         const double* /*sums*/, const double* /*duals*/, double value,
                         const Ipopt::IpoptData* /*data*/,
                         Ipopt::IpoptCalculatedQuantities* /*quantities*/) override {
    objective = value;
  }

 private:
  const ravine::lp::LinearProgram* program_;
  std::vector<double> centres_;
};

/// `mehrotra` selects the settings that Ipopt recommends for linear and convex quadratic programs.
inline double solve_with_ipopt(const ravine::lp::LinearProgram& program,
                               const std::vector<double>& centres, bool mehrotra) {
  const Ipopt::SmartPtr<IpoptProgram> problem = new IpoptProgram(program, centres);
  const Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt = new Ipopt::IpoptApplication(false);
  for (const char* name : {"hessian_constant", "jac_c_constant", "jac_d_constant"})
    ipopt->Options()->SetStringValue(name, "yes");
  ipopt->Options()->SetStringValue("mehrotra_algorithm", mehrotra ? "yes" : "no");
  ipopt->Options()->SetNumericValue("tol", 1e-7);
  ipopt->Initialize("");
  ipopt->OptimizeTNLP(Ipopt::GetRawPtr(problem));
  return problem->objective;
}

}  // namespace bench
