#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ravine/core/types.hpp>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace ravine::detail {

template <class T>
concept PlainValue = std::is_arithmetic_v<T> || std::is_enum_v<T>;

/// A string, std::vector or Eigen vector of plain values.
template <class T>
concept PlainArray = PlainValue<typename T::value_type> && requires(T& array) {
  array.data();
  array.resize(array.size());
};

/// Bytes for another rank, which reads the values in the order in which they were written. The
/// machines must agree on byte order and on the formats of numbers.
class Message {
 public:
  template <class... Values>
  Message& write(const Values&... values) & {
    (put(values), ...);
    return *this;
  }

  template <class... Values>
  Message write(const Values&... values) && {
    return std::move(write(values...));
  }

  template <class... Values>
  void read(Values&... values) {
    (take(values), ...);
  }

  template <class Value>
  Value next() {
    Value value{};
    take(value);
    return value;
  }

  [[nodiscard]] bool is_read() const { return read_ == bytes_.size(); }
  std::string& bytes() { return bytes_; }

 private:
  template <PlainValue T>
  void put(T value) {
    copy_in(&value, sizeof value);
  }

  template <PlainArray A>
  void put(const A& array) {
    put(static_cast<std::int64_t>(array.size()));
    copy_in(array.data(), static_cast<std::size_t>(array.size()) * sizeof(*array.data()));
  }

  template <PlainValue T>
  void take(T& value) {
    copy_out(&value, sizeof value);
  }

  template <PlainArray A>
  void take(A& array) {
    array.resize(static_cast<decltype(array.size())>(next<std::int64_t>()));
    copy_out(array.data(), static_cast<std::size_t>(array.size()) * sizeof(*array.data()));
  }

  void copy_in(const void* data, std::size_t size) {
    if (size > 0) bytes_.append(static_cast<const char*>(data), size);
  }

  void copy_out(void* data, std::size_t size) {
    if (size > bytes_.size() - read_) throw std::logic_error("the ranks must make the same calls");
    if (size > 0) std::memcpy(data, bytes_.data() + read_, size);
    read_ += size;
  }

  std::string bytes_;
  std::size_t read_ = 0;
};

}  // namespace ravine::detail
