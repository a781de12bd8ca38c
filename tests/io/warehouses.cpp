#include <ravine/io/warehouses.hpp>
#include <ravine/io/write_file.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace warehouse_file_tests {

using support::contains;

ravine::transport::Problem read(const std::string& text,
                                const ravine::io::WarehouseOptions& options = {}) {
  const support::Scratch folder;
  ravine::io::write_file(folder / "cap", text);
  return ravine::io::read_warehouses(folder / "cap", options);
}

TEST_CASE("a warehouse file gives unit costs, however its lines are broken") {
  const std::string text = GENERATE(" 2 2 \n 10 7.\n 20 0.\n 4\n 8.5 12\n 0\n 0\n 0\n",
                                    "2;2\r\n10;7\r\n20;0\r\n4;8,5;12\r\n0;0;0",
                                    "# two of each\n2,2\n10,7,20,0\n4,8.5,12,0,0,0\n");
  const auto problem = read(text);
  CHECK(problem.depot_capacity == Eigen::Vector2d(10, 20));
  CHECK(problem.opening_cost == Eigen::Vector2d(7, 0));
  CHECK(problem.demand == Eigen::Vector2d(4, 0));
  CHECK(problem.supply[0] == 4);
  CHECK(problem.outbound_cost.col(0) == Eigen::Vector2d(2.125, 3));
  CHECK(read("1 1\ncapacity 3\n2 8", {.capacity = 6}).depot_capacity[0] == 6);
}

TEST_CASE("a bad warehouse file names the line and the cause") {
  CHECK_THROWS_WITH(read("1 1\ncapacity 3\n2 8"), contains("cap:2: expected the capacity"));
  CHECK_THROWS_WITH(read("1 9999999\n5 3\n2 8"), contains("customer 2 of 9999999, got the end"));
  CHECK_THROWS_WITH(read("1 1\n5 3\n2 8 9"), contains("cap:3: expected the end of the file"));
  CHECK_THROWS_WITH(read("1 1\n5 3\n0 8"), contains("a demand for customer 1"));
  CHECK_THROWS_WITH(read("1 1\n5 -3\n2 8"), contains("the opening cost of warehouse 1"));
  CHECK_THROWS_WITH(read("3 3 1\n1 2 5\n"), contains("the counts of warehouses and customers"));
}

}  // namespace warehouse_file_tests
