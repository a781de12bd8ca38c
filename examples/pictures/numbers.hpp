#pragma once

#include <cmath>
#include <locale>
#include <sstream>
#include <string>

inline std::string short_text(double value, int digits = 7) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

/// The largest of 1, 2 and 5 times a power of ten that is at most this positive value.
inline double round_below(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  if (value >= 5 * power) return 5 * power;
  return value >= 2 * power ? 2 * power : power;
}
