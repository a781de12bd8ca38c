# Uses the including project's Eigen if it has one. The version is checked here, because Eigen's own
# version file would turn down a request for 3.4 when a later major version is installed.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "ravine needs Eigen 3.4 or later, found ${Eigen3_VERSION}")
  endif()
endif()
