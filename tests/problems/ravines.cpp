#include <ravine/problems/ravines.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"

TEST_CASE("SABS, SQUAD and Quad match their formulas") {
  using namespace support;
  using namespace ravine::problems;
  const VectorXd x = vec({3, 0, -1});
  VectorXd g(3);
  CHECK(Sabs(2.0, 3)(x, g) == 2 + 2 + 8);
  CHECK(g == vec({1, -2, -4}));
  CHECK(Squad(2.0, 3)(x, g) == 4 + 4 + 64);
  CHECK(g == vec({4, -8, -64}));
  CHECK(Quad(2.0, 3)(x, g) == 6.5);
  CHECK(g == vec({3, 0, -4}));
  CHECK_REFUSED(Sabs(2.0, 0), "n must be at least 1");
  CHECK_REFUSED(Squad(2.0, 600), "overflow");
  CHECK_REFUSED(Quad(2.0, 4)(x, g), "x must have 4 entries, got 3");
}
