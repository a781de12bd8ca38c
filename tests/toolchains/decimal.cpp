// The stand-ins for from_chars and to_chars, against the standard library's own. An argument names
// a locale, whose decimal mark must change nothing.

#include <bit>
#include <clocale>
#include <random>
#include <ravine/core/decimal.hpp>
#include <ravine/core/format.hpp>
#include <ravine/io/text/number.hpp>
#include <version>

#include "check.hpp"

namespace toolchains::numbers {

namespace decimal = ravine::detail::decimal;
using ravine::detail::concat;

void check_reading(const std::string& text) {
  const auto expected = ravine::detail::parse_plain(text);
  const auto got = decimal::read(text);
  check(got == expected && std::signbit(got.value_or(0)) == std::signbit(expected.value_or(0)),
        "reading " + text);
}

template <class Scalar>
void check_shortest(Scalar x) {
  check(decimal::write(x) == concat(x), concat(x, " came out as ", decimal::write(x)));
}

void check_number(double x, int digits) {
  using Style = std::chars_format;
  check_shortest(x);
  check_reading(concat(x));
  for (const auto style : {Style::general, Style::fixed, Style::scientific}) {
    const std::string expected = concat(ravine::detail::Rounded{x, digits, style});
    check(decimal::write(x, style, digits) == expected, "writing " + expected);
    check_reading(expected);
  }
}

/// Here the gaps on the two sides differ.
template <class Scalar>
void check_powers_of_two(int step) {
  using Limits = std::numeric_limits<Scalar>;
  for (int e = Limits::min_exponent - Limits::digits; e < Limits::max_exponent; e += step) {
    const Scalar x = std::ldexp(Scalar{1}, e);
    for (const Scalar towards : {Scalar{0}, x, Limits::infinity()}) {
      check_shortest(std::nextafter(x, towards));
    }
  }
}

void check_seeded() {
  std::mt19937_64 engine(1);
  for (int i = 0; i < 10000; ++i) {
    const double plain = static_cast<double>(engine() % 100000) * std::pow(10.0, i % 41 - 20);
    check_number(plain, i % 18);
    check_number(std::bit_cast<double>(engine()), i % 25);
    check_shortest(static_cast<float>(plain));
    check_shortest(std::bit_cast<float>(static_cast<std::uint32_t>(engine())));
    check_shortest(static_cast<long double>(plain) / 3);

    // Exactly between two doubles, and then above that by a digit far behind.
    const auto tie = concat((std::uint64_t{1} << 53U) + 2 * (engine() % 1000000) + 1);
    check_reading(tie);
    check_reading(tie + '.' + std::string(engine() % 900, '0') + '1');

    constexpr std::string_view symbols = "00159..eE+-x, ";
    std::string soup;
    for (auto left = engine() % 7; left > 0; --left) soup += symbols[engine() % symbols.size()];
    check_reading(soup);
  }
}

void check_edges() {
  using Limits = std::numeric_limits<double>;
  for (const double x : {0.0, 0.125, 2.5, 1e-4, 1e5, 1e23, Limits::max(), Limits::denorm_min(),
                         Limits::infinity(), Limits::quiet_NaN()}) {
    check_number(x, 2);
    check_number(-x, 0);
  }
  for (const char* text : {"1.7976931348623158e308", "1.7976931348623159e308", "2.47e-324",
                           "2.48e-324", "0e99999999999999999999", "1e99999999999999999999",
                           "1e-99999999999999999999", "0x1p3", "1e+-2", "--1", "infinity"}) {
    check_reading(text);
  }
  check_reading("0." + std::string(5000, '0') + "1e5001");
}

}  // namespace toolchains::numbers

int main(int argc, char** argv) {
  using namespace toolchains;
#if !defined(__cpp_lib_to_chars)
  std::cout << "test skipped: this standard library has nothing to compare with\n";
  return 0;
#endif
  if (argc > 1) {
    check(std::setlocale(LC_NUMERIC, argv[1]) != nullptr, "setting the locale");
    check(std::to_string(0.5).find('.') == std::string::npos, "the locale has another mark");
  }
  numbers::check_edges();
  numbers::check_powers_of_two<float>(1);
  numbers::check_powers_of_two<double>(1);
  numbers::check_powers_of_two<long double>(37);
  numbers::check_seeded();
  return exit_code();
}
