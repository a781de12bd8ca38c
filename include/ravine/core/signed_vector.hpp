#pragma once

#include <cstddef>
#include <vector>

namespace ravine::detail {

/// A vector that takes a signed index, as vertices are.
template <class T>
class SignedVector : public std::vector<T> {
 public:
  SignedVector() = default;
  explicit SignedVector(std::ptrdiff_t size, const T& value = {})
      : std::vector<T>(static_cast<std::size_t>(size), value) {}

  T& operator[](std::ptrdiff_t i) { return this->begin()[i]; }
  const T& operator[](std::ptrdiff_t i) const { return this->begin()[i]; }
};

}  // namespace ravine::detail
