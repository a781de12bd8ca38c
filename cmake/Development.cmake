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

target_link_libraries(ravine_compiled PRIVATE ravine_development)
set_target_properties(ravine_compiled PROPERTIES CXX_STANDARD 20 CXX_EXTENSIONS OFF
                      CXX_COMPILER_LAUNCHER "${CMAKE_CXX_COMPILER_LAUNCHER}")

# Open MPI's settings for ranks on this machine alone: more of them than cores, on loopback and shared
# memory only, and also in a container, where the user is root.
set(RAVINE_LOCAL_MPI OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo
    OMPI_MCA_plm=isolated OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
