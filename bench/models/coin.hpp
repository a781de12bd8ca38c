#pragma once

// Clp and Cbc as peers: with their own defaults, and without the checks of lp::solve.

#include <Cbc_C_Interface.h>
#include <Clp_C_Interface.h>

#include <memory>
#include <ravine/lp/coin/program.hpp>

namespace bench {

template <class Load, class Model>
void load_into_coin(Load load, Model* model, const ravine::detail::coin::Program& p) {
  load(model, p.width(), p.height(), p.starts.data(), p.rows.data(), p.values.data(),
       p.lower.data(), p.upper.data(), p.costs.data(), p.row_lower.data(), p.row_upper.data());
}

inline double minimum_by_clp(const ravine::detail::coin::Program& program) {
  const std::unique_ptr<Clp_Simplex, decltype(&Clp_deleteModel)> model(Clp_newModel(),
                                                                       &Clp_deleteModel);
  Clp_setLogLevel(model.get(), 0);
  load_into_coin(Clp_loadProblem, model.get(), program);
  Clp_initialSolve(model.get());
  return Clp_objectiveValue(model.get());
}

inline double minimum_by_cbc(const ravine::detail::coin::Program& program) {
  const std::unique_ptr<Cbc_Model, decltype(&Cbc_deleteModel)> model(Cbc_newModel(),
                                                                     &Cbc_deleteModel);
  load_into_coin(Cbc_loadProblem, model.get(), program);
  for (int j = 0; j < program.width(); ++j) {
    if (program.integer[j] != 0) Cbc_setInteger(model.get(), j);
  }
  Cbc_setLogLevel(model.get(), 0);
  Cbc_setParameter(model.get(), "slogLevel", "0");
  Cbc_solve(model.get());
  return Cbc_getObjValue(model.get());
}

}  // namespace bench
