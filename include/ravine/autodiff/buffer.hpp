#pragma once

#include <cstddef>
#include <cstring>
#include <new>
#include <type_traits>

namespace ravine::detail::autodiff {

/// The part of Buffer that all types of item share.
class RawBuffer {
 public:
  RawBuffer() = default;
  RawBuffer(const RawBuffer&) = delete;
  RawBuffer& operator=(const RawBuffer&) = delete;
  ~RawBuffer() { ::operator delete(memory_); }

  [[nodiscard]] std::size_t size() const { return size_; }

  /// To a larger size, with zeros in the new items.
  void grow(std::size_t size, std::size_t item_bytes) {
    if (size > capacity_) {
      const std::size_t capacity = size > 2 * size_ ? size : 2 * size_;
      void* const memory = ::operator new(capacity* item_bytes);
      if (size_ > 0) std::memcpy(memory, memory_, size_ * item_bytes);
      ::operator delete(memory_);
      memory_ = memory;
      capacity_ = capacity;
    }
    std::memset(static_cast<char*>(memory_) + size_ * item_bytes, 0, (size - size_) * item_bytes);
    size_ = size;
  }

 protected:
  [[nodiscard]] void* storage() const { return memory_; }

 private:
  void* memory_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

/// An array that only grows. A std::vector for each of the tape's types would make the compiler
/// instantiate hundreds of functions in every file that differentiates.
template <class Item>
class Buffer : public RawBuffer {
  static_assert(std::is_trivially_copyable_v<Item>);

 public:
  [[nodiscard]] Item* data() const { return static_cast<Item*>(storage()); }
};

}  // namespace ravine::detail::autodiff
