# ravine::coin, for lp/coin.hpp. It exists only where Clp and Cbc are found.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND NOT TARGET ravine::coin)
  pkg_check_modules(ravine_cbc QUIET IMPORTED_TARGET GLOBAL cbc>=2.10)
  if(ravine_cbc_FOUND)
    add_library(ravine::coin INTERFACE IMPORTED GLOBAL)
    target_link_libraries(ravine::coin INTERFACE ravine::ravine PkgConfig::ravine_cbc)
  endif()
endif()
