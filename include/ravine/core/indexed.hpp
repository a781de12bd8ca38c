#pragma once

#include <cstddef>
#include <vector>

// Containers under Eigen's signed indices, for code that mixes the two.
namespace ravine::detail {

template <class Container>
requires requires(Container& items) { items[std::size_t{}]; }
decltype(auto) item(Container& items, std::ptrdiff_t index) {
  return items[static_cast<std::size_t>(index)];
}

template <class T>
class Indexed : public std::vector<T> {
 public:
  Indexed() = default;
  explicit Indexed(std::ptrdiff_t count, const T& value = T())
      : std::vector<T>(static_cast<std::size_t>(count), value) {}

  T& operator[](std::ptrdiff_t index) { return item<std::vector<T>>(*this, index); }
  const T& operator[](std::ptrdiff_t index) const {
    return item<const std::vector<T>>(*this, index);
  }
  [[nodiscard]] int count() const { return static_cast<int>(this->size()); }
};

}  // namespace ravine::detail
