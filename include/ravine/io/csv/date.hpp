#pragma once

#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <optional>
#include <ravine/core/format.hpp>
#include <ravine/io/text/number.hpp>
#include <string>
#include <string_view>

// Dates as days since 1970-01-01, with a time of day as the fraction.
namespace ravine::detail {

struct Date {
  /// The two readings of 01/02/2020. They are the same where the text leaves no choice.
  std::optional<double> day_first;
  std::optional<double> month_first;
  bool dotted = false;  // as in 01.02.2020, which nowhere has the month first
};

inline std::optional<double> days_of(int year, int month, int day) {
  if (month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

inline std::chrono::year_month_day civil_date(double days) {
  return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(days))));
}

/// As in 2020-01-31.
inline std::string date_text(double days) {
  const auto date = civil_date(days);
  const auto month = static_cast<unsigned>(date.month());
  const auto day = static_cast<unsigned>(date.day());
  return concat(static_cast<int>(date.year()), month < 10 ? "-0" : "-", month,
                day < 10 ? "-0" : "-", day);
}

/// Reads a text in lower case from left to right.
class DateReader {
 public:
  explicit DateReader(std::string_view key) : rest_(key) {}

  std::optional<Date> read() {
    skip_weekday();
    const Part a = part();
    if (a.digits == 4 && take("\xE5\xB9\xB4")) return after_year_sign(a);
    const char mark = rest_.empty() ? '\0' : rest_[0];
    if (const auto date = without_gaps(a)) return date;
    const Part b = gap() ? part() : Part{};
    if (a.digits == 4 && (b.is_name || (b.digits == 2 && mark == '-')) && rest_.empty())
      return certain(days_of(a.value, b.value, 1));
    if (a.is_name && b.digits == 4 && rest_.empty()) return certain(days_of(b.value, a.value, 1));
    const bool same_mark = rest_.starts_with(mark) && mark != ' ' && mark != ',';
    const Part c = gap() ? part() : Part{};
    if (mark == '.' && rest_ == ".") take(".");  // as in Hungary and Croatia
    const auto time = time_of_day();
    if (!time || c.digits == 0 || c.is_name) return std::nullopt;
    Date date = a.is_name || b.is_name ? with_name(a, b, c) : in_numbers(a, b, c, mark);
    if ((!date.day_first && !date.month_first) || !(same_mark || a.is_name || b.is_name))
      return std::nullopt;
    if (date.day_first) *date.day_first += *time;
    if (date.month_first) *date.month_first += *time;
    return date;
  }

 private:
  struct Part {
    int value = 0;
    int digits = 0;
    bool is_name = false;  // of a month
  };

  static std::optional<Date> certain(std::optional<double> days) {
    return days ? std::optional(Date{days, days}) : std::nullopt;
  }

  /// Two digits mean 1969 to 2068, as in POSIX.
  static int year_of(Part p) { return p.digits == 4 ? p.value : 1969 + (p.value + 31) % 100; }

  static Date with_name(Part a, Part b, Part c) {
    if (a.is_name && b.is_name) return {};
    if (a.digits == 4) return certain(days_of(a.value, b.value, c.value)).value_or(Date{});
    if (c.digits != 2 && c.digits != 4) return {};
    if (a.is_name) std::swap(a, b);
    return certain(days_of(year_of(c), b.value, a.value)).value_or(Date{});
  }

  static Date in_numbers(Part a, Part b, Part c, char mark) {
    if (a.digits == 4) return certain(days_of(a.value, b.value, c.value)).value_or(Date{});
    // In 20-01-15 the year may come first.
    if (a.digits > 2 || (c.digits != 4 && (c.digits != 2 || mark == '-'))) return {};
    return {days_of(year_of(c), b.value, a.value), days_of(year_of(c), a.value, b.value),
            mark == '.'};
  }

  void skip_weekday() {
    for (const std::string_view name :
         {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
      if (!take(name) && !take(name.substr(0, 3))) continue;
      gap();
      return;
    }
  }

  /// Chinese and Japanese put a sign behind the year, the month and the day.
  std::optional<Date> after_year_sign(Part year) {
    const Part month = number(2);
    const Part day = take("\xE6\x9C\x88") ? number(2) : Part{};
    if (rest_ != "\xE6\x97\xA5") return std::nullopt;
    return certain(days_of(year.value, month.value, day.value));
  }

  /// As SAS and Stata write 31jan2020.
  [[nodiscard]] std::optional<Date> without_gaps(Part day) const {
    DateReader ahead = *this;
    const Part month = ahead.part();
    const Part year = ahead.number(4);
    if (day.digits != 2 || !month.is_name || year.digits != 4 || !ahead.rest_.empty())
      return std::nullopt;
    return certain(days_of(year.value, month.value, day.value));
  }

  bool take(std::string_view text) {
    const bool found = rest_.starts_with(text);
    rest_.remove_prefix(found ? text.size() : 0);
    return found;
  }

  bool gap() {
    const bool marked = take("-") || take("/") || take(".") || take(",");
    return take(" ") || marked;
  }

  Part number(int most_digits) {
    Part p;
    for (; !rest_.empty() && is_digit(rest_[0]) && p.digits < most_digits; ++p.digits) {
      p.value = 10 * p.value + (rest_[0] - '0');
      rest_.remove_prefix(1);
    }
    return p;
  }

  Part part() {
    constexpr std::array<std::string_view, 12> months{
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    if (!rest_.empty() && is_digit(rest_[0])) return number(4);
    for (int month = 1; const std::string_view name : months) {
      if (take(name) || take(name.substr(0, 3))) return {month, 0, true};
      ++month;
    }
    return {};
  }

  /// In days, from what is left: as in "t14:30:05.5+02:00" or " 2:30 pm". An offset leads to UTC.
  std::optional<double> time_of_day() {
    if (rest_.empty()) return 0;
    if (!take("t") && !gap()) return std::nullopt;
    Part hour = number(2);
    const Part minute = take(":") ? number(2) : Part{};
    double second = take(":") ? number(2).value : 0;
    if (take(".")) {
      const Part fraction = number(9);
      second += fraction.value / std::pow(10, fraction.digits);
    }
    if (hour.digits == 0 || minute.digits != 2 || hour.value > 24 || minute.value > 59 ||
        second >= 61)
      return std::nullopt;
    take(" ");
    if (take("am")) hour.value %= 12;
    if (take("pm")) hour.value = hour.value % 12 + 12;
    double minutes = 60 * hour.value + minute.value + second / 60;
    if (const bool east = take("+"); east || take("-")) {
      int offset = 60 * number(2).value;
      take(":");
      offset += number(2).value;
      minutes += east ? -offset : offset;
    }
    if (!rest_.empty() && !is_listed(rest_, "|z|utc|gmt|")) return std::nullopt;
    return minutes / (24 * 60);
  }

  std::string_view rest_;
};

inline std::optional<Date> parse_date(std::string_view text) {
  if (text.size() < 6 || text.size() > 40 || std::none_of(text.begin(), text.end(), is_digit))
    return std::nullopt;
  return DateReader(name_key(text)).read();
}

}  // namespace ravine::detail
