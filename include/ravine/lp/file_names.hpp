#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/core/format.hpp>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace ravine::detail {

/// Names that every reader of MPS and LP files takes as names. One that could be read as a keyword,
/// a number or an operator, or is taken already, becomes _x7_its_letters.
template <class Item>
requires requires(const Item& item) { item.name; }
std::vector<std::string> file_names(const std::vector<Item>& items, char kind) {
  constexpr std::size_t longest = 80;  // Cbc stops at 100
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto is_odd = [&](char c) { return !is_letter(c) && !is_digit(c) && c != '_'; };
  std::vector<std::string> names;
  std::unordered_set<std::string_view> taken;
  for (const Item& item : items) {
    std::string name = item.name.substr(0, longest);
    std::replace_if(name.begin(), name.end(), is_odd, '_');
    // No keyword holds a digit or an underscore, and an e may continue a number.
    const bool safe = name == item.name && !std::all_of(name.begin(), name.end(), is_letter) &&
                      is_letter(name[0]) && name[0] != 'e' && name[0] != 'E' &&
                      taken.insert(item.name).second;
    names.push_back(safe ? name : concat('_', kind, names.size(), name.empty() ? "" : "_", name));
  }
  return names;
}

}  // namespace ravine::detail
