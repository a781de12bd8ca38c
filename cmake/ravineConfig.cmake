include("${CMAKE_CURRENT_LIST_DIR}/FindEigenForRavine.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/ravineTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/ravineCoin.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/ravineMpi.cmake")
