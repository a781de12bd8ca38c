# One libFuzzer program for each reader. As a test it makes a short seeded pass over its seeds, which
# include every input that once made it fail. `./dev fuzz` runs them for longer.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(reader "${source}" NAME_WE)
  add_executable(fuzz_${reader} ${source})
  target_link_libraries(fuzz_${reader} PRIVATE ravine_development $<TARGET_NAME_IF_EXISTS:ravine::xml>)
  target_compile_options(fuzz_${reader} PRIVATE -O1 -fsanitize=fuzzer)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
  # The limits hold a reader to refusing a short file quickly and in little memory.
  add_test(NAME fuzz/${reader}
           COMMAND sh -c "rm -rf ${reader} && mkdir ${reader} && exec \"$@\" \${RAVINE_FUZZ_LENGTH:--runs=10000 -seed=1}" fuzz
                   $<TARGET_FILE:fuzz_${reader}> ${reader} "${CMAKE_CURRENT_SOURCE_DIR}/seeds/${reader}"
                   -max_len=2000 -timeout=10 -malloc_limit_mb=64 -verbosity=0)
  set_tests_properties(fuzz/${reader} PROPERTIES LABELS unit)
endforeach()
