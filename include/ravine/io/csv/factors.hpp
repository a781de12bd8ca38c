#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/core/indexed.hpp>
#include <ravine/io/csv/grid.hpp>
#include <ravine/io/text/name_table.hpp>
#include <string>
#include <vector>

namespace ravine::detail {

/// One column as categories.
class FactorColumn {
 public:
  explicit FactorColumn(std::size_t index) : index_(index) {}

  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] bool is_missing_in(std::size_t row) const { return codes_[row] < 0; }

  /// Of the usual marks for a missing value, these few are as likely to be a category.
  void add(std::string_view text, const CsvGrid& grid) {
    const int code = texts_.add(text);
    if (code == missing_.count()) {
      const bool missing =
          is_missing(text) && !is_listed(name_key(text), "|none|nil|missing|nat|-|");
      missing_.push_back(missing || grid.is_marked_missing(text) ? 1 : 0);
    }
    codes_.push_back(missing_[code] != 0 ? -1 : code);
  }

  /// With only the levels that these rows have.
  [[nodiscard]] io::Factor factor(std::string name, const std::vector<std::size_t>& rows) const {
    Indexed<int> places(texts_.count(), -1);
    std::vector<std::pair<double, int>> levels;  // the value of each as a number, and its code
    bool numeric = true;
    for (const std::size_t i : rows) {
      if (std::exchange(places[codes_[i]], 0) == 0) continue;
      const Cell cell = read_cell(text(codes_[i]));
      numeric = numeric && is_numeric(cell.form.kind);
      levels.emplace_back(cell.value, codes_[i]);
    }
    std::sort(levels.begin(), levels.end(), [&](const auto& a, const auto& b) {
      return numeric && a.first != b.first ? a.first < b.first : text(a.second) < text(b.second);
    });
    io::Factor result{std::move(name), {}, Eigen::VectorXi(std::ssize(rows))};
    for (const auto& level : levels) {
      places[level.second] = static_cast<int>(result.levels.size());
      result.levels.push_back(unquoted(text(level.second)));
    }
    for (Index k = 0; const std::size_t i : rows) result.codes[k++] = places[codes_[i]];
    return result;
  }

 private:
  [[nodiscard]] std::string_view text(int code) const { return item(texts_.names(), code); }

  std::size_t index_;
  NameTable texts_;
  Indexed<char> missing_;   // for each text
  std::vector<int> codes_;  // for each row; -1 where it is missing
};

inline std::vector<FactorColumn> read_factors(CsvGrid& grid,
                                              const std::vector<std::size_t>& indices) {
  std::vector<FactorColumn> factors(indices.begin(), indices.end());
  if (indices.empty()) return factors;
  const std::size_t last = *std::max_element(indices.begin(), indices.end());
  grid.require_column(last);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const auto& fields = grid.row(i, last + 1).fields();
    for (FactorColumn& factor : factors) factor.add(fields[factor.index()], grid);
  }
  return factors;
}

}  // namespace ravine::detail
