# ravine::compiled: the double-precision solvers, the models and the readers as a static library. Even
# an installed package builds it inside the project that links it, with that project's compiler and
# flags, since Eigen's binary layout depends on them. Nothing is built unless it is linked.
if(CMAKE_CXX_COMPILER_LOADED AND NOT TARGET ravine::compiled)
  add_subdirectory("${CMAKE_CURRENT_LIST_DIR}/compiled" ravine_compiled EXCLUDE_FROM_ALL)
  # Imported, so that a project can export a library of its own that links it.
  add_library(ravine::compiled INTERFACE IMPORTED GLOBAL)
  target_link_libraries(ravine::compiled INTERFACE ravine_compiled ravine::ravine)
  target_compile_definitions(ravine::compiled INTERFACE RAVINE_COMPILED)
endif()
