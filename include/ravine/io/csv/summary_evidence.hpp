#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <ravine/io/csv/grid.hpp>
#include <vector>

// How unlikely it is that a row of data is, by coincidence, the sum or the mean of other rows.
namespace ravine::detail {

/// What some rows of one column add up to.
struct Tally {
  double sum = 0;
  double count = 0;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value) {
    if (!std::isfinite(value)) return;
    sum += value;
    ++count;
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// The last decimal place that a number needs: 1 for a whole one.
inline double last_place(double value) {
  double scale = 1;
  for (int k = 0; k < 12; ++k, scale *= 10) {
    if (std::abs(value * scale - std::round(value * scale)) <= 1e-14 * std::abs(value * scale))
      break;
  }
  return 1 / scale;
}

/// One row against a tally of others, over all columns.
struct SummaryEvidence {
  int sums = 0;
  int means = 0;
  int others = 0;  // the columns that speak against it
  double chance = 1;
};

/// One column's part in that.
class SummaryColumn {
 public:
  explicit SummaryColumn(const CsvColumn& column) : values_(&column.values) {
    std::vector<double> places;
    for (std::size_t i = 0; i < values_->size() && places.size() < 50; ++i) {
      if (std::isfinite(at(i))) places.push_back(last_place(at(i)));
    }
    std::sort(places.begin(), places.end());
    if (!places.empty()) place_ = places[places.size() / 3];
  }

  [[nodiscard]] double at(std::size_t row) const { return (*values_)[row]; }

  /// Each term and the sum may have been rounded.
  [[nodiscard]] bool is_near_sum(double value, const Tally& tally) const {
    const double miss = std::abs(value - tally.sum) - 1e-6 * std::abs(value);
    return miss <= 0 || miss * miss <= place_ * place_ * tally.count;
  }

  /// `step` leads from the row to those of the tally. `chances` are those of the columns so far.
  void weigh(std::size_t row, const Tally& tally, std::ptrdiff_t step, bool as_mean,
             SummaryEvidence& evidence, std::vector<double>& chances) const {
    const double value = at(row);
    // A lone term, a constant and a sum of zeros say nothing.
    if (!std::isfinite(value) || tally.count == 0 ||
        (value == tally.sum && (value == tally.high || value == tally.low || value == 0)) ||
        (value == tally.low && value == tally.high))
      return;
    const double size = std::abs(value);
    const double miss = std::abs(value - tally.sum);
    const double off_mean = std::abs(value - tally.sum / tally.count);
    double chance = 1;
    if (is_near_sum(value, tally) && miss <= 0.02 * size) {
      ++evidence.sums;
      // A value that is far the largest is unusual in itself.
      const double dominance = std::max(-tally.low, tally.high) / size;
      chance =
          (2 * miss + grain(row, step, tally, 0)) / size * std::min(1.0, dominance * dominance);
    } else if (as_mean && off_mean <= 0.501 * last_place(value) &&
               off_mean < 0.05 * (tally.high - tally.low)) {
      ++evidence.means;
      chance = 4 * (2 * off_mean + grain(row, step, tally, value)) / (tally.high - tally.low);
    } else {
      ++evidence.others;
    }
    // Columns in proportion to each other are one piece of evidence.
    const auto same = [chance](double other) { return std::abs(other - chance) <= 1e-6 * chance; };
    if (chance >= 1 || std::any_of(chances.begin(), chances.end(), same)) return;
    chances.push_back(chance);
    evidence.chance *= chance;
  }

 private:
  /// The spacing of the grid through `origin` on which this row and its neighbours lie: round
  /// numbers add up by chance far more often.
  [[nodiscard]] double grain(std::size_t row, std::ptrdiff_t step, const Tally& tally,
                             double origin) const {
    std::vector<double> nearby;
    const auto count = static_cast<std::size_t>(std::min(tally.count, 30.0)) + 1;
    for (std::size_t k = 0; k < count && row < values_->size();
         ++k, row += static_cast<std::size_t>(step)) {
      if (std::isfinite(at(row))) nearby.push_back(at(row));
    }
    double place = 1;
    for (const double value : nearby) place = std::min(place, last_place(value));
    std::int64_t divisor = 0;
    for (const double value : nearby) {
      const double units = std::abs(value - origin) / place;
      if (units > 1e15) return 1e-15 * std::abs(value - origin);
      divisor = std::gcd(divisor, std::llround(units));
    }
    return place * static_cast<double>(std::max<std::int64_t>(divisor, 1));
  }

  const std::vector<double>* values_;
  double place_ = 1;
};

}  // namespace ravine::detail
