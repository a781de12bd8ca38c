#pragma once

#include <cstddef>
#include <cstdint>
#include <ravine/core/toolchain.hpp>

namespace ravine::detail {

/// Asks for the memory so many bytes from `place`, which need not exist. The processor's own
/// look-ahead stops at each page, and follows only a few streams.
#if defined(__GNUC__)
// Were it not inlined at once, GCC would drop the call as one without effect.
[[gnu::always_inline]] inline void look_ahead(const void* place, std::ptrdiff_t bytes = 2048) {
  const auto address = reinterpret_cast<std::uintptr_t>(place) + static_cast<std::uintptr_t>(bytes);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved out of its array
  __builtin_prefetch(reinterpret_cast<const void*>(address));
}
#else
inline void look_ahead(const void* /*place*/, std::ptrdiff_t /*bytes*/ = 0) {}
#endif

/// For a pass that runs backwards.
inline constexpr std::ptrdiff_t look_back = -2048;

}  // namespace ravine::detail
