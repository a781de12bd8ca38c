# A folder of its own, so that the flags changed here reach no other target.
add_library(ravine_compiled STATIC solvers.cpp quantile.cpp network.cpp models.cpp files.cpp)
target_link_libraries(ravine_compiled PRIVATE ravine::ravine)
target_compile_definitions(ravine_compiled PRIVATE RAVINE_COMPILED)
# Each source changes the meaning of the headers that it includes, so they cannot be joined.
set_target_properties(ravine_compiled PROPERTIES UNITY_BUILD OFF POSITION_INDEPENDENT_CODE ON
                      EXPORT_COMPILE_COMMANDS OFF CXX_SCAN_FOR_MODULES OFF)

if(TARGET ravine::coin)
  # Only a program that links ravine::coin itself draws this file from the archive.
  target_sources(ravine_compiled PRIVATE network_coin.cpp)
  target_include_directories(ravine_compiled SYSTEM PRIVATE
                             $<TARGET_PROPERTY:ravine::coin,INTERFACE_INCLUDE_DIRECTORIES>)
  # So that COIN's libraries follow the archive, in whichever order a program names the two.
  target_link_libraries(ravine_compiled INTERFACE $<LINK_ONLY:ravine::coin>)
endif()

# Optimised in every configuration, since Eigen is some twenty times slower without.
set(debug "$<NOT:$<CONFIG:Release,RelWithDebInfo,MinSizeRel>>")
target_compile_definitions(ravine_compiled PRIVATE "$<${debug}:EIGEN_NO_DEBUG>")
if(MSVC)
  string(REGEX REPLACE "[-/](RTC[1csu]+|Ob0|Od)" "" CMAKE_CXX_FLAGS_DEBUG "${CMAKE_CXX_FLAGS_DEBUG}")
  target_compile_options(ravine_compiled PRIVATE /bigobj "$<${debug}:/O2>")
else()
  # Debug information for all of Eigen's inlined templates would double the time to build it.
  target_compile_options(ravine_compiled PRIVATE "$<${debug}:-O2;-g1>")
endif()
