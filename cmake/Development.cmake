# Settings for the project's own programs. None of them reaches a user of ravine::ravine.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_program(RAVINE_CCACHE ccache)
if(RAVINE_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "${RAVINE_CCACHE}")
endif()

add_library(ravine_development INTERFACE)
target_link_libraries(ravine_development INTERFACE ravine::ravine)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(ravine_development INTERFACE -Wall -Wextra -Wconversion -Wshadow)
endif()
