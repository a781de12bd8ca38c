# Uses the including project's Eigen if it has one, and otherwise looks for it. If there is none to
# use, `ravine_without_eigen` says why. The version is checked here, because Eigen's own version file
# would turn down a request for 3.4 when a later major version is installed.
unset(ravine_without_eigen)
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
endif()
if(NOT TARGET Eigen3::Eigen)
  set(ravine_without_eigen
      "ravine needs Eigen 3.4 or later, found none; install it, or add it to CMAKE_PREFIX_PATH")
elseif(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  set(ravine_without_eigen "ravine needs Eigen 3.4 or later, found ${Eigen3_VERSION}")
endif()
