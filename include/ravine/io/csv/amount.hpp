#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <ravine/io/text/names.hpp>
#include <string_view>

// What stands around a number: a currency, a percent sign, and an accountant's minus.
namespace ravine::detail {

/// The first stands for no unit. A longer one comes before those that it ends or starts with.
inline constexpr std::array<std::string_view, 53> known_units{
    "",
    "%",
    "\xE2\x80\xB0",  // per mille
    "US$",
    "R$",
    "A$",
    "C$",
    "$",
    "\xE2\x82\xAC",
    "\xC2\xA3",
    "\xC2\xA5",  // euro, pound, yen
    "\xE2\x82\xB4",
    "\xE2\x82\xB9",
    "\xE2\x82\xBD",  // hryvnia, rupee, rouble
    "\xE2\x82\xA9",
    "\xE2\x82\xBA",
    "\xE2\x82\xAA",  // won, lira, shekel
    "z\xC5\x82",
    "K\xC4\x8D",  // zloty, koruna
    "\xD0\xB3\xD1\x80\xD0\xBD.",
    "\xD0\xB3\xD1\x80\xD0\xBD",  // hryvnia, in letters
    "\xD1\x80\xD1\x83\xD0\xB1.",
    "\xD1\x80\xD1\x83\xD0\xB1",
    "\xD1\x80.",  // rouble, in letters
    "\xEF\xBF\xA5",
    "\xE5\x86\x86",
    "\xE5\x85\x83",  // the wide yen, and yen and yuan as characters
    "Fr.",
    "lei",
    "TRY",
    "kr.",
    "kr",
    "Ft",
    "USD",
    "EUR",
    "GBP",
    "CHF",
    "JPY",
    "CNY",
    "CAD",
    "AUD",
    "INR",
    "UAH",
    "PLN",
    "CZK",
    "SEK",
    "NOK",
    "DKK",
    "BRL",
    "MXN",
    "ZAR",
    "RUB",
    "HUF"};

using Unit = std::uint8_t;

constexpr bool is_share(Unit unit) { return unit == 1 || unit == 2; }

struct Amount {
  std::string_view number;
  Unit unit = 0;
  bool negative = false;
  bool bracketed = false;
};

/// As in "-$30", "($30.00)", "30,00 EUR", "30-" and "12.5%".
inline Amount split_amount(std::string_view text) {
  Amount amount{text};
  const auto strip = [&](std::string_view before, std::string_view after) {
    std::string_view& rest = amount.number;
    const std::size_t length = before.size() + after.size();
    if (rest.size() <= length || !rest.starts_with(before) || !rest.ends_with(after)) return false;
    rest = trim(rest.substr(before.size(), rest.size() - length));
    return true;
  };
  const auto strip_sign = [&] {
    if (amount.negative) return;
    amount.bracketed = strip("(", ")");
    amount.negative = amount.bracketed || strip("-", "") || strip("\xE2\x88\x92", "") ||
                      strip("\xE2\x80\x93", "") || strip("", "-");
  };
  strip_sign();
  const bool bare =
      !amount.number.empty() && is_digit(amount.number.front()) && is_digit(amount.number.back());
  for (std::size_t k = 1; !bare && k < known_units.size() && amount.unit == 0; ++k) {
    if (strip("", known_units[k]) || strip(known_units[k], "")) amount.unit = static_cast<Unit>(k);
  }
  strip_sign();
  return amount;
}

}  // namespace ravine::detail
