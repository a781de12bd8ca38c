#include <algorithm>
#include <ravine/models/quantile/data/selection.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace selection_tests {

using namespace support;

TEST_CASE("a selection agrees with sorting, however many values are tied") {
  Random random(5);
  for (int k = 0; k < 100; ++k) {
    VectorXd values(random.integer(1, 300));
    for (double& value : values) value = random.integer(0, k * k / 10);
    VectorXd sorted = values;
    std::sort(sorted.begin(), sorted.end());
    const int size = static_cast<int>(values.size());
    const int place = random.integer(0, size - 1);
    double* const first = values.data();
    CHECK(ravine::detail::rq::select_value(first, first + place, first + size) == sorted[place]);
    CHECK(values.head(place + 1).maxCoeff() == values.tail(size - place).minCoeff());
  }
}

}  // namespace selection_tests
