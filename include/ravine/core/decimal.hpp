#pragma once

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <optional>
#include <ravine/core/toolchain.hpp>
#include <string>
#include <string_view>

// What from_chars and to_chars do for floating-point numbers, for a standard library without them.
// The C library does the rounding. The locale's only hold on it is the decimal mark, so it is never
// given one to read, and the one that it writes is replaced.
namespace ravine::detail::decimal {

inline constexpr std::string_view numerals = "0123456789";

/// The number `digits` times ten to the `exponent`.
struct Scaled {
  std::string digits;
  std::int64_t exponent = 0;
};

template <std::floating_point Scalar>
Scalar nearest(const Scaled& number) {
  const std::string text = number.digits + 'e' + std::to_string(number.exponent);
  const int before = errno;
  Scalar value = 0;
  if constexpr (std::same_as<Scalar, float>) {
    value = std::strtof(text.c_str(), nullptr);
  } else if constexpr (std::same_as<Scalar, double>) {
    value = std::strtod(text.c_str(), nullptr);
  } else {
    value = std::strtold(text.c_str(), nullptr);
  }
  errno = before;
  return value;
}

/// Takes a whole text of the form 12.5e-3 apart. It has no sign.
inline std::optional<Scaled> split(std::string_view text) {
  const auto take = [&text](char c) {
    const bool found = text.starts_with(c);
    if (found) text.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&text] {
    const std::string_view run = text.substr(0, text.find_first_not_of(numerals));
    text.remove_prefix(run.size());
    return run;
  };
  Scaled number{std::string(take_digits())};
  if (take('.')) {
    const std::string_view fraction = take_digits();
    number.digits += fraction;
    number.exponent = -std::ssize(fraction);
  }
  if (take('e') || take('E')) {
    const bool negative = !take('+') && take('-');
    const std::string_view written = take_digits();
    if (written.empty()) return std::nullopt;
    constexpr std::int64_t enough = 1'000'000'000'000;  // no run of digits makes up for more
    std::int64_t power = 0;
    for (const char c : written) power = std::min(10 * power + (c - '0'), enough);
    number.exponent += negative ? -power : power;
  }
  if (number.digits.empty() || !text.empty()) return std::nullopt;
  return number;
}

/// The whole text as a finite number. One that is not 0 but would round to it is out of range.
inline std::optional<double> read(std::string_view text) {
  const bool negative = text.starts_with('-');
  const auto number = split(text.substr(negative ? 1 : 0));
  if (!number) return std::nullopt;
  const auto value = nearest<double>(*number);
  const bool vanished = value == 0 && number->digits.find_first_not_of('0') != std::string::npos;
  if (vanished || std::isinf(value)) return std::nullopt;
  return negative ? -value : value;
}

/// As to_chars with a precision.
inline std::string write(long double value, std::chars_format style, int precision) {
  const std::string sign = std::signbit(value) ? "-" : "";
  if (!std::isfinite(value)) return sign + (std::isnan(value) ? "nan" : "inf");
  const auto print = [&, size = std::abs(value)](char* to, std::size_t room) {
    if (style == std::chars_format::fixed) return std::snprintf(to, room, "%.*Lf", precision, size);
    return style == std::chars_format::general ? std::snprintf(to, room, "%.*Lg", precision, size)
                                               : std::snprintf(to, room, "%.*Le", precision, size);
  };
  std::string text(64, ' ');
  const auto length = static_cast<std::size_t>(print(text.data(), text.size()));
  const bool cut = length >= text.size();
  text.resize(length);
  if (cut) print(text.data(), length + 1);
  const std::size_t mark = text.find_first_not_of(numerals);
  if (mark != std::string::npos && text[mark] != 'e') {
    text.replace(mark, text.find_first_of(numerals, mark) - mark, 1, '.');  // it may be many bytes
  }
  return sign + text;
}

/// The fewest digits that read back as this positive number, perhaps followed by zeros.
template <std::floating_point Scalar>
Scaled shortest_digits(Scalar value) {
  using Limits = std::numeric_limits<Scalar>;
  // Up to digits10 digits survive the trip through a normal number, so fewer need no trial.
  for (int count = value < Limits::min() ? 1 : Limits::digits10;; ++count) {
    Scaled number =
        split(write(value, std::chars_format::scientific, count - 1)).value_or(Scaled{});
    const auto back = nearest<Scalar>(number);
    if (back == value || count == Limits::max_digits10) return number;
    // The gap above a power of two is twice that below, so the decimal above may serve although
    // the nearer one does not. After a 9 it would end in 0, and have been found with fewer digits.
    if (back < value && number.digits.back() != '9') {
      ++number.digits.back();
      if (nearest<Scalar>(number) == value) return number;
    }
  }
}

/// As to_chars without a format: the shorter of the two notations, and the fixed one in a tie.
template <std::floating_point Scalar>
std::string write(Scalar value) {
  if (value == 0 || !std::isfinite(value)) return write(value, std::chars_format::fixed, 0);
  auto [digits, exponent] = shortest_digits(std::abs(value));
  for (; digits.back() == '0'; ++exponent) digits.pop_back();
  const std::int64_t count = std::ssize(digits);
  const std::int64_t power = exponent + count - 1;

  std::string scientific = digits;
  if (count > 1) scientific.insert(1, 1, '.');
  scientific += power < 0 ? "e-" : "e+";
  if (std::abs(power) < 10) scientific += '0';
  scientific += std::to_string(std::abs(power));

  const std::int64_t whole = std::max<std::int64_t>(power + 1, 1);
  const std::string sign = value < 0 ? "-" : "";
  if (whole + (exponent < 0 ? 1 - exponent : 0) > std::ssize(scientific)) return sign + scientific;
  if (exponent >= 0) return write(value, std::chars_format::fixed, 0);
  if (power < 0) digits.insert(0, static_cast<std::size_t>(-power), '0');
  return sign + digits.insert(static_cast<std::size_t>(whole), 1, '.');
}

}  // namespace ravine::detail::decimal
