// The other half of link_order.cpp. It gives the linker a second copy of the library's functions.

#include <ravine/core/threads.hpp>

namespace toolchains::link_order {

int threads_offered() { return ravine::detail::thread_count(0); }

}  // namespace toolchains::link_order
