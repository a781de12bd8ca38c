#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <ravine/io/csv/summary_evidence.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::detail {

/// Finds the rows that are the total or the mean of the rows above them, below them or around them,
/// or of a block that ends at another such row. Values decide; a label lowers the bar.
class SummaryFinder {
 public:
  /// There must be two rows and a column, or more.
  SummaryFinder(CsvGrid& grid, const std::vector<const CsvColumn*>& numbers, io::Summaries policy)
      : grid_(&grid), policy_(policy), is_summary_(grid.size()), in_series_(grid.size()) {
    for (const CsvColumn* column : numbers) columns_.emplace_back(*column);
  }

  /// For each row, whether it is one.
  std::vector<char> find(io::Table& table) {
    sweep(1);
    sweep(-1);
    look_within();
    take_description();
    take_statistics();
    check_ends();
    std::vector<std::size_t> lines;
    for (std::size_t i = 0; i < is_summary_.size(); ++i) {
      if (is_summary_[i] != 0) lines.push_back(grid_->place(i).line);
    }
    std::vector<std::size_t> kept;
    for (const auto& [row, is_likely] : doubts_) {
      if (is_summary_[row] != 0) continue;
      if (is_likely)
        refuse_row(row, "this row is the sum or the mean of others, and may be a summary");
      kept.push_back(grid_->place(row).line);
    }
    note_lines(table.notes, lines, "skipped a row of totals or other statistics");
    note_lines(table.notes, kept, "read as data a row that may be the sum of others");
    table.skipped_lines.insert(table.skipped_lines.end(), lines.begin(), lines.end());
    return std::move(is_summary_);
  }

 private:
  using Tallies = std::vector<Tally>;
  /// What a row's text says. `total` and `mean` are the word alone, as opposed to "North total".
  enum class Label { other, blank, statistic, with_total, mean, total };

  /// Up to this many rows, each is also tried as a mean. Beyond, only those near the ends are.
  static constexpr std::size_t small_table = 2000;

  static Label label_of(std::string_view text) {
    constexpr std::string_view totals =
        "|total|totals|grand "
        "total|subtotal|sum|summe|gesamt|insgesamt|zusammen|totale|totaal|totalt|"
        "gesamtergebnis|suma|somme|razem|celkem|toplam|\xD0\xB8\xD1\x82\xD0\xBE\xD0\xB3\xD0\xBE|"
        "\xD0\xB2\xD1\x81\xD0\xB5\xD0\xB3\xD0\xBE|\xD1\x80\xD0\xB0\xD0\xB7\xD0\xBE\xD0\xBC|"
        "\xD0\xB2\xD1\x81\xD1\x8C\xD0\xBE\xD0\xB3\xD0\xBE|\xE5\x90\x88\xE8\xA8\x88|"
        "\xE5\x90\x88\xE8\xAE\xA1|";
    constexpr std::string_view means =
        "|mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|";
    constexpr std::string_view statistics =
        "|median|min|max|minimum|maximum|sd|std|stdev|std dev|std. dev.|standard "
        "deviation|variance|count|";
    const std::string key = name_key(text.substr(0, text.ends_with(':') ? text.size() - 1 : 80));
    if (is_listed(key, totals)) return Label::total;
    if (is_listed(key, means)) return Label::mean;
    if (is_listed(key, statistics)) return Label::statistic;
    const std::string_view words = key;
    const bool has_total = is_listed(words.substr(0, words.find(' ')), totals) ||
                           is_listed(words.substr(words.rfind(' ') + 1), totals);
    return has_total ? Label::with_total : Label::other;
  }

  /// Blank if it lacks a text where the row beside it has one.
  Label label(std::size_t row) {
    const std::vector<std::string_view> beside = grid_->row(row > 0 ? row - 1 : 1).fields();
    Label found = Label::other;
    const auto& fields = grid_->row(row).fields();
    for (std::size_t j = 0; j < std::min(fields.size(), beside.size()); ++j) {
      if (j == 0 && fields[j].empty() && !beside[j].empty()) found = Label::blank;
      // A word that its neighbour has too is a category.
      if (fields[j] != beside[j] && !fields[j].empty() && !is_digit(fields[j][0]))
        found = std::max(found, label_of(fields[j]));
    }
    return found;
  }

  [[noreturn]] void refuse_row(std::size_t row, const std::string& cause) const {
    grid_->place(row).fail(cause + "; set the option summaries to skip or keep");
  }

  void add(std::size_t row, Tallies& tallies) const {
    for (std::size_t j = 0; j < columns_.size(); ++j) tallies[j].add(columns_[j].at(row));
  }

  [[nodiscard]] bool is_near_sum(std::size_t row, const Tallies& tallies) const {
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const double value = columns_[k].at(row);
      if (columns_[k].is_near_sum(value, tallies[k]) && value != 0 && tallies[k].count > 0)
        return true;
    }
    return false;
  }

  /// Marks the row as a summary or as a doubt, if it is one. `step` leads to the tallied rows.
  void judge(std::size_t row, const Tallies& tallies, std::ptrdiff_t step, bool as_mean) {
    SummaryEvidence evidence;
    chances_.clear();
    double terms = 0;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      columns_[k].weigh(row, tallies[k], step, as_mean, evidence, chances_);
      terms = std::max(terms, tallies[k].count);
    }
    const int matches = evidence.sums + evidence.means;
    if (terms == 0 || (matches == 0 && evidence.others > 0)) return;
    const Label text = label(row);
    const bool named =
        text == Label::mean
            ? evidence.means > 0
            : text >= Label::with_total &&
                  (evidence.sums > 0 || (matches == 0 && terms == 1 && grid_->size() > 2));
    // Of so many rows and choices of columns, some will match.
    double expected =
        evidence.chance * static_cast<double>(grid_->size()) *
        std::pow(static_cast<double>(columns_.size()), std::min(matches, evidence.others));
    expected *=
        (terms < 3 ? 100 : 1) * (text == Label::blank ? 0.01 : 1) * (evidence.sums == 0 ? 10 : 1);
    const bool agrees = evidence.sums > 0 ? matches >= evidence.others : evidence.others == 0;
    const bool likely = matches > 0 && agrees && evidence.sums > 0 && expected <= 0.02;
    const bool sure =
        matches > 0 && expected <= (agrees ? 1e-3 : 1e-5) && (agrees || evidence.sums > 0);
    if (named || sure || (likely && policy_ == io::Summaries::skip)) {
      is_summary_[row] = 1;
    } else if (likely || (evidence.sums > 0 && evidence.others == 0 &&
                          (row == 0 || row + 1 == grid_->size()))) {
      doubts_[row] = doubts_[row] || likely;
    }
  }

  /// Each row against all rows before it in this direction, and against those since the last
  /// summary.
  void sweep(std::ptrdiff_t step) {
    const std::size_t n = grid_->size();
    Tallies all(columns_.size());
    Tallies block = all;
    bool has_blocks = false;
    int run = 0;  // of rows that are near the sum before them, as in 1, 2, 4, 8
    for (std::size_t k = 0; k < n; ++k) {
      const std::size_t row = step > 0 ? k : n - 1 - k;
      const bool is_near = is_near_sum(row, all);
      if (is_near && run >= 2 && all[0].count > 3) in_series_[row] = 1;
      const bool as_mean = n <= small_table || k + 5 >= n;
      const auto is_open = [&] { return is_summary_[row] == 0 && in_series_[row] == 0; };
      if (is_open() && has_blocks && (as_mean || is_near_sum(row, block)))
        judge(row, block, -step, as_mean);
      if (is_open() && (as_mean || is_near)) judge(row, all, -step, as_mean);
      run = is_near && is_summary_[row] == 0 ? run + 1 : 0;
      if (is_summary_[row] != 0) {
        has_blocks = true;
        block.assign(columns_.size(), {});
        continue;
      }
      add(row, all);
      if (has_blocks) add(row, block);
    }
    whole_ = std::move(all);
  }

  /// A total among the rows, as in a sorted table, is half of what all add up to, and the largest.
  std::vector<std::size_t> inner_candidates() {
    const std::size_t n = grid_->size();
    std::vector<std::size_t> candidates;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      const Tally& tally = whole_[j];
      const double value = tally.sum > 0 ? tally.high : tally.low;
      if (!columns_[j].is_near_sum(value, {tally.sum - value, tally.count})) continue;
      std::size_t row = 0;
      while (row < n && (columns_[j].at(row) != value || is_summary_[row] != 0)) ++row;
      if (row < n) candidates.push_back(row);
    }
    for (std::size_t row = 0; n <= small_table && row < n && candidates.size() < 40; ++row) {
      if (label(row) >= Label::mean) candidates.push_back(row);
    }
    return candidates;
  }

  /// Those rows against all the others.
  void look_within() {
    const std::size_t n = grid_->size();
    for (const std::size_t row : inner_candidates()) {
      if (is_summary_[row] != 0 || in_series_[row] != 0) continue;
      Tallies others(columns_.size());
      for (std::size_t i = 0; i < n; ++i) {
        if (i != row && is_summary_[i] == 0) add(i, others);
      }
      judge(row, others, 2 * row < n ? 1 : -1, true);
    }
  }

  /// The rows of pandas's describe(), below the data.
  void take_description() {
    constexpr std::array<std::string_view, 8> names{"count", "mean", "std", "min",
                                                    "25%",   "50%",  "75%", "max"};
    if (grid_->size() <= names.size()) return;
    for (std::size_t row = grid_->size() - names.size(); const std::string_view name : names) {
      if (grid_->row(row++, 1).fields()[0] != name) return;
    }
    std::fill(is_summary_.end() - std::ssize(names), is_summary_.end(), 1);
  }

  /// Rows such as Min and Max at the end: after a summary, or two and more together.
  void take_statistics() {
    const std::size_t n = grid_->size();
    std::size_t first = n;
    while (first > 2 && n - first < 12 &&
           (is_summary_[first - 1] != 0 || label(first - 1) == Label::statistic ||
            label(first - 1) >= Label::mean))
      --first;
    const auto from = is_summary_.begin() + static_cast<std::ptrdiff_t>(first);
    const auto proven = std::find(from, is_summary_.end(), 1);
    if (proven != is_summary_.end() || n - first >= 2)
      std::fill(proven != is_summary_.end() ? proven : from, is_summary_.end(), 1);
  }

  /// A total of more rows than the file holds adds up to nothing, and would be one wild
  /// observation.
  void check_ends() {
    const std::size_t last = grid_->size() - 1;
    for (const std::size_t row : {last, std::size_t{0}}) {
      if (is_summary_[row] != 0 || label(row) != Label::total) continue;
      if (row != last && !(columns_[0].at(row) >= whole_[0].high)) continue;
      is_summary_[row] = 1;
      if (policy_ == io::Summaries::skip) continue;
      refuse_row(row, concat("the ", row == last ? "last" : "first", " row starts with ",
                             grid_->quoted(row, 0),
                             " and looks like a total, though the others do not show it"));
    }
  }

  CsvGrid* grid_;
  io::Summaries policy_;
  std::vector<SummaryColumn> columns_;
  std::vector<char> is_summary_;
  std::vector<char> in_series_;
  std::map<std::size_t, bool> doubts_;  // by row: whether it is more likely a summary than data
  Tallies whole_;                       // of the rows that the sweeps left
  std::vector<double> chances_;
};

}  // namespace ravine::detail
