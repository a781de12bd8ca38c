#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <ravine/io/text/accents.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Numbers names in the order in which they come, whichever way their accents are spelled. It keeps
/// views of them. The table is open-addressed, which is several times as fast as a node-based one.
class NameTable {
 public:
  NameTable() = default;
  NameTable(const NameTable&) = delete;
  NameTable& operator=(const NameTable&) = delete;
  NameTable(NameTable&&) noexcept = default;
  NameTable& operator=(NameTable&&) noexcept = default;

  /// The name's number, which is the count of names before it if it is new.
  int add(std::string_view name) {
    if (const int known = slot_of(name).number; known >= 0) return known;
    int number = count();
    if (!is_ascii(name)) {
      if (std::string key = decomposed(name); key != name) {
        const int known = slot_of(key).number;
        if (known < 0) insert(other_spellings_.emplace_back(std::move(key)), number);
        number = known < 0 ? number : known;
      }
    }
    insert(name, number);
    if (number == count()) names_.push_back(name);
    return number;
  }

  /// -1 if there is none.
  [[nodiscard]] int find(std::string_view name) const {
    const int known = slot_of(name).number;
    return known >= 0 || is_ascii(name) ? known : slot_of(decomposed(name)).number;
  }

  [[nodiscard]] bool has(std::string_view name) const { return find(name) >= 0; }
  [[nodiscard]] int count() const { return static_cast<int>(names_.size()); }
  /// Each in its first spelling.
  [[nodiscard]] const std::vector<std::string_view>& names() const { return names_; }

 private:
  using Head = std::array<std::uint64_t, 2>;

  /// With the first bytes of its name, so that a short one is found with one miss of the cache.
  struct Slot {
    Head head{};
    const char* text = nullptr;
    std::uint32_t length = 0;
    int number = -1;

    [[nodiscard]] std::string_view name() const { return {text, length}; }
  };

  static Head head_of(std::string_view name) {
    std::uint64_t low = 0;
    std::uint64_t high = 0;
    for (std::size_t i = 0; i < std::min(name.size(), sizeof(Head)); ++i) {
      high = high << 8U | low >> 56U;
      low = low << 8U | static_cast<unsigned char>(name[i]);
    }
    return {low, high};
  }

  [[nodiscard]] std::size_t place_of(std::string_view name) const {
    const Head head = head_of(name);
    const bool is_long = name.size() > sizeof(Head);
    std::uint64_t hash = is_long ? std::hash<std::string_view>{}(name) : head[1];
    for (const std::uint64_t part : {head[0], std::uint64_t{0}, std::uint64_t{0}})
      hash = ((hash ^ hash >> 32U) * 0x9E3779B97F4A7C15U) ^ part;
    const std::size_t mask = slots_.size() - 1;
    for (auto at = static_cast<std::size_t>(hash >> 32U) & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.number < 0 || (slot.head[0] == head[0] && slot.head[1] == head[1] &&
                              slot.length == name.size() && (!is_long || slot.name() == name)))
        return at;
    }
  }

  [[nodiscard]] const Slot& slot_of(std::string_view name) const { return slots_[place_of(name)]; }

  void insert(std::string_view name, int number) {
    if (2 * ++used_ > slots_.size()) {
      for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.number >= 0) slots_[place_of(slot.name())] = slot;
      }
    }
    slots_[place_of(name)] = {head_of(name), name.data(), static_cast<std::uint32_t>(name.size()),
                              number};
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::size_t used_ = 0;
  std::vector<std::string_view> names_;
  std::list<std::string> other_spellings_;
};

}  // namespace ravine::detail
