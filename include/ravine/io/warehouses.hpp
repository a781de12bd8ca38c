#pragma once

#include <filesystem>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/io/network/fields.hpp>
#include <ravine/models/transport/problem.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine {
namespace io {

struct WarehouseOptions {
  /// For the files that have the word "capacity" in place of each warehouse's.
  std::optional<double> capacity = std::nullopt;
};

}  // namespace io

namespace detail {

/// The file's numbers in their order. The format breaks its lines anywhere.
class WarehouseReader {
 public:
  WarehouseReader(const net::Source& source, const io::WarehouseOptions& options)
      : text_(source.text()), lines_(text_), options_(options) {}

  transport::Problem read() {
    row_ = net::expect_fields(lines_, 2, "the counts of warehouses and customers");
    const int l = row_.integer(0, "the count of warehouses", 1, 100'000);
    const int n = row_.integer(1, "the count of customers", 1, 10'000'000);
    next_ = 2;
    transport::Problem p{.inbound_cost = Eigen::MatrixXd::Zero(1, l),
                         .depot_capacity = Eigen::VectorXd(l),
                         .opening_cost = Eigen::VectorXd(l)};
    for (int k = 0; k < l; ++k) {
      const std::string of = concat(" of warehouse ", k + 1, " of ", l);
      p.depot_capacity[k] = capacity("the capacity" + of);
      p.opening_cost[k] = amount("the opening cost" + of);
    }
    for (int j = 0; j < n; ++j) read_customer(concat("customer ", j + 1, " of ", n), l);
    const std::string last = concat("the ", l, " costs of customer ", n);
    if (next_ < row_.words.count()) lines_.fail("expected the end of the file after " + last);
    net::expect_end(lines_, last);
    p.demand = Eigen::Map<Eigen::VectorXd>(demands_.data(), n);
    p.outbound_cost = Eigen::Map<ColumnMatrix<>>(costs_.data(), l, n);
    p.supply = Eigen::VectorXd::Constant(1, p.demand.sum());
    return p;
  }

 private:
  void read_customer(const std::string& customer, int warehouses) {
    const double demand = demands_.emplace_back(amount("the demand of " + customer));
    const std::string what = "a cost of " + customer;
    for (int k = 0; k < warehouses; ++k) {
      const double cost = amount(what);
      if (cost > demand * net::max_amount) {
        lines_.fail(concat("expected a demand for ", customer, " to divide its cost of ", cost,
                           " by, got ", demand));
      }
      costs_.push_back(demand > 0 ? cost / demand : 0);
    }
  }

  /// The index of the next field in its line.
  int advance(const std::string& what) {
    if (next_ < row_.words.count()) return next_++;
    row_ = net::next_fields(lines_);
    if (row_.words.empty()) lines_.fail("expected " + what + ", got the end of the file");
    next_ = 1;
    return 0;
  }

  double amount(const std::string& what) {
    const int field = advance(what);
    return row_.amount(field, what);
  }

  double capacity(const std::string& what) {
    const int field = advance(what);
    if (name_key(row_.words[field]) != "capacity") return row_.amount(field, what);
    if (options_.capacity) return *options_.capacity;
    lines_.fail("expected " + what + ", got the word \"capacity\"; set the option of that name");
  }

  Text text_;
  Lines lines_;
  net::Fields row_;
  io::WarehouseOptions options_;
  int next_ = 0;
  // These grow with what is read, so that a false count allocates nothing.
  std::vector<double> demands_;
  std::vector<double> costs_;
};

template <Deferred = Build>
transport::Problem parse_warehouses(const net::Source& source,
                                    const io::WarehouseOptions& options) {
  require_non_negative(options.capacity.value_or(0), "capacity");
  return WarehouseReader(source, options).read();
}

RAVINE_DETAIL_COMPILED(transport::Problem parse_warehouses(const net::Source&,
                                                           const io::WarehouseOptions&));

}  // namespace detail

namespace io {

/// Reads a capacitated warehouse location file of the OR-Library as a transport problem with one
/// supplier, whose routes are free. The limits are 100000 warehouses and 64 MiB.
inline transport::Problem read_warehouses(const std::filesystem::path& path,
                                          const WarehouseOptions& options = {}) {
  return detail::parse_warehouses(detail::net::source_at(path), options);
}

}  // namespace io
}  // namespace ravine
