cmake_minimum_required(VERSION 3.21)
project(ravine VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Minimisation of nonsmooth and badly conditioned functions")

option(RAVINE_BUILD_TESTS "Build the tests" OFF)
option(RAVINE_BUILD_EXAMPLES "Build the examples" OFF)
option(RAVINE_BUILD_BENCHMARKS "Build the benchmarks, which need the peers" OFF)
option(RAVINE_LINT "Add the lint target" OFF)
option(RAVINE_INSTALL "Install the headers and package files" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/FindEigenForRavine.cmake)

add_library(ravine INTERFACE)
add_library(ravine::ravine ALIAS ravine)
target_compile_features(ravine INTERFACE cxx_std_20)
target_include_directories(ravine INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(ravine INTERFACE Eigen3::Eigen)

include(cmake/ravineCoin.cmake)

if(RAVINE_INSTALL)
  include(cmake/Install.cmake)
endif()

if(RAVINE_BUILD_TESTS OR RAVINE_BUILD_EXAMPLES OR RAVINE_BUILD_BENCHMARKS)
  include(cmake/Development.cmake)
endif()
if(RAVINE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(RAVINE_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(RAVINE_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(RAVINE_LINT)
  include(cmake/Lint.cmake)
endif()
