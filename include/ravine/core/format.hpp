#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <ravine/core/toolchain.hpp>
#include <string>
#include <string_view>
#include <version>

#if !defined(__cpp_lib_to_chars)
#include <ravine/core/decimal.hpp>
#endif

// Text built with to_chars, so that no message or file depends on the process's locale.
namespace ravine::detail {

/// A number rounded to `digits` significant digits, or to `digits` decimals if `style` says so.
struct Rounded {
  double value;
  int digits;
  std::chars_format style = std::chars_format::general;
};

template <std::floating_point Scalar>
Rounded rounded(Scalar value, int digits) {
  return {static_cast<double>(value), digits};
}

template <class Number, class... Format>
void append_chars(std::string& out, Number x, Format... format) {
  std::array<char, 400> buffer{};  // the largest double has 309 digits in fixed notation
  out.append(buffer.data(),
             std::to_chars(buffer.data(), buffer.data() + buffer.size(), x, format...).ptr);
}

#if !defined(__cpp_lib_to_chars)
template <std::floating_point Number, class... Format>
void append_chars(std::string& out, Number x, Format... format) {
  out += decimal::write(x, format...);
}
#endif

inline void append(std::string& out, std::string_view part) { out += part; }
inline void append(std::string& out, Rounded x) { append_chars(out, x.value, x.style, x.digits); }

template <class Number>
requires std::is_arithmetic_v<Number>
void append(std::string& out, Number x) {
  if constexpr (std::same_as<Number, char>) {
    out += x;
  } else {
    append_chars(out, x);
  }
}

template <class T>
concept Printable = requires(std::string out, const T& part) {
  append(out, part);
};

/// Joins strings and numbers. A number gets the fewest digits that read back exactly.
template <Printable... Parts>
std::string concat(const Parts&... parts) {
  std::string out;
  (append(out, parts), ...);
  return out;
}

}  // namespace ravine::detail
