#pragma once

#include <cstddef>

namespace support {

/// What this thread has asked of the heap so far, through malloc or new.
struct HeapUse {
  std::size_t calls = 0;
  std::size_t bytes = 0;
};

HeapUse heap_use();

/// False on a platform where the allocator cannot be watched.
bool heap_is_watched();

}  // namespace support
