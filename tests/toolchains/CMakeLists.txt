# Each check runs its own compiler with its own flags, so a sanitized build would only repeat them.
if(CMAKE_CXX_FLAGS_RELEASE MATCHES "sanitize" OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

get_target_property(eigen Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
list(GET eigen 0 eigen)
foreach(kind aarch64_and_row_major libcxx_and_msvc mingw link_order decimal fast_math)
  add_test(NAME toolchains/${kind}
           COMMAND "${CMAKE_COMMAND}" -DKIND=${kind} "-DSOURCE=${PROJECT_SOURCE_DIR}"
                   "-DCXX=${CMAKE_CXX_COMPILER}" "-DEIGEN=${eigen}"
                   -P "${CMAKE_CURRENT_SOURCE_DIR}/check.cmake")
  set_tests_properties(toolchains/${kind} PROPERTIES SKIP_REGULAR_EXPRESSION "test skipped")
endforeach()
