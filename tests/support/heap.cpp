#include "support/heap.hpp"

#include <cstdlib>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define HEAP_BELONGS_TO_SANITIZER
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define HEAP_BELONGS_TO_SANITIZER
#endif

namespace {

thread_local support::HeapUse use;

[[maybe_unused]] void count(std::size_t bytes) {
  ++use.calls;
  use.bytes += bytes;
}

}  // namespace

// Eigen calls malloc directly, so replacing operator new would miss it.
// NOLINTBEGIN(*-reserved-identifier,readability-identifier-naming,readability-inconsistent-*): the
// C library and the sanitizers choose these names
#if defined(HEAP_BELONGS_TO_SANITIZER)
extern "C" void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t bytes) {
  count(bytes);
}
#elif defined(__GLIBC__)
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);

void* malloc(std::size_t bytes) noexcept {
  count(bytes);
  return __libc_malloc(bytes);
}
void* calloc(std::size_t items, std::size_t bytes) noexcept {
  count(items * bytes);
  return __libc_calloc(items, bytes);
}
void* realloc(void* block, std::size_t bytes) noexcept {
  count(bytes);
  return __libc_realloc(block, bytes);
}
void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  count(bytes);
  return __libc_memalign(alignment, bytes);
}
}
#endif
// NOLINTEND(*-reserved-identifier,readability-identifier-naming,readability-inconsistent-*)

support::HeapUse support::heap_use() { return use; }

bool support::heap_is_watched() {
  const std::size_t before = use.calls;
  void* (*volatile allocate)(std::size_t) = std::malloc;  // volatile, or the call is optimised away
  std::free(allocate(1));
  return use.calls > before;
}
