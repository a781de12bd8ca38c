#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <ravine/io/graph/heading.hpp>
#include <ravine/io/graph/vertex_names.hpp>
#include <string>
#include <vector>

// Which two of several columns hold the ends of the edges, if no pair of titles says so. They are
// the first two, unless two others share their values far more.
namespace ravine::detail::graph_io {

/// The different values in each of the first columns.
class ColumnValues {
 public:
  ColumnValues(Lines lines, std::size_t width, Whole most_rows) : values_(width) {
    Words cells;
    std::optional<Whole> last;
    for (Whole row = 0; row < most_rows && lines.next_data(); ++row) {
      lines.cells(cells);
      for (std::size_t j = 0; j < std::min(width, cells.size()); ++j) {
        if (!cells[j].empty()) values_[j].add(cells[j]);
      }
      const auto number = vertex_number(cells[0]);
      counts_rows_ = counts_rows_ && number && (row == 0 || *number - 1 == last);
      last = number;
    }
  }

  /// The values in both columns, as a share of those in either.
  [[nodiscard]] double overlap(Columns pair) const {
    const NameTable& a = values_[pair.from];
    const NameTable& b = values_[pair.to];
    const auto shared = static_cast<double>(
        std::count_if(a.names().begin(), a.names().end(), [&](auto name) { return b.has(name); }));
    return shared / std::max(1.0, a.count() + b.count() - shared);
  }

  /// Whether a column could be one of vertices: not fractions, and not just two values.
  [[nodiscard]] bool may_hold_vertices(std::size_t j) const {
    const auto is_fraction = [](auto word) { return !whole_number(word) && is_number(word); };
    return values_[j].count() > 2 &&
           std::none_of(values_[j].names().begin(), values_[j].names().end(), is_fraction);
  }

  [[nodiscard]] bool holds_names(std::size_t j) const {
    return values_[j].count() > 0 && !is_digit(values_[j].names().front().front());
  }

  [[nodiscard]] int count(std::size_t j) const { return values_[j].count(); }

  /// Whether the first column goes up by one from row to row.
  [[nodiscard]] bool counts_rows() const { return counts_rows_; }

 private:
  std::vector<NameTable> values_;
  bool counts_rows_ = true;
};

/// Two neighbours among the candidates that look more like the ends than the first two do.
inline std::optional<Columns> rival_columns(const ColumnValues& values,
                                            const std::vector<std::size_t>& candidates,
                                            bool has_heading) {
  const Columns first{candidates[0], candidates[1]};
  // In a short list without a heading, a column of vertices often counts up too.
  const bool numbers_rows =
      (has_heading || values.count(0) >= 30) && first.from == 0 && values.counts_rows();
  double best = std::max(0.3, (numbers_rows ? 0.999 : 2.5) * values.overlap(first));
  std::optional<Columns> rival;
  for (std::size_t k = 1; k + 1 < candidates.size(); ++k) {
    const Columns pair{candidates[k], candidates[k + 1]};
    if (!values.may_hold_vertices(pair.from) || !values.may_hold_vertices(pair.to)) continue;
    if (values.holds_names(first.from) && values.holds_names(first.to) &&
        !values.holds_names(pair.to))
      continue;
    if (const double overlap = values.overlap(pair); overlap > best) {
      best = overlap;
      rival = pair;
    }
  }
  return rival;
}

/// The first columns, less those without a title and those whose title is that of a quantity.
inline std::vector<std::size_t> candidate_columns(const Words& titles, std::size_t width) {
  constexpr std::string_view quantities =
      "|time|timestamp|date|datetime|year|month|day|weight|cost|length|distance|duration|count|"
      "amount|value|score|rating|capacity|";
  std::vector<std::size_t> titled;
  std::vector<std::size_t> plausible;
  for (std::size_t j = 0; j < std::min<std::size_t>(width, 12); ++j) {
    if (j < titles.size() && titles[j].empty()) continue;
    titled.push_back(j);
    if (j >= titles.size() || !is_listed(name_key(titles[j]), quantities)) plausible.push_back(j);
  }
  return plausible.size() >= 2 ? plausible : titled;
}

/// `lines` is just above the first edge. `titles` is empty if there is no heading.
inline Columns choose_columns(const Lines& lines, const Words& titles) {
  if (const auto pair = paired_columns(titles)) return *pair;
  Lines top = lines;
  const std::size_t width = top.next_data() ? top.cells().size() : 0;
  const auto candidates = candidate_columns(titles, titles.empty() ? width : titles.size());
  if (candidates.size() < 2) return {};
  const Columns first{candidates[0], candidates[1]};
  if (candidates.size() == 2) return first;
  // The top of a sorted list shows few of the first column's values, so a rival must hold up on
  // all.
  const std::size_t seen = candidates.back() + 1;
  if (!rival_columns({lines, seen, 2000}, candidates, !titles.empty())) return first;
  const ColumnValues values(lines, seen, most_entries);
  const auto rival = rival_columns(values, candidates, !titles.empty());
  if (!rival) return first;
  const bool mismatched = values.holds_names(first.from) != values.holds_names(first.to) &&
                          values.holds_names(rival->from);
  const bool numbered_rows = !titles.empty() && values.counts_rows() &&
                             is_listed(name_key(titles[0]), "|id|no|nr|index|row|edge|edge_id|");
  if (mismatched || numbered_rows) return *rival;
  top.fail(concat("the edges may be in columns ", first.from + 1, " and ", first.to + 1, ", or in ",
                  rival->from + 1, " and ", rival->to + 1,
                  ", which share more values; set the option columns"));
}

}  // namespace ravine::detail::graph_io
