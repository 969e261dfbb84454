# The library keeps to its layers, and the check notices a tree that does not.
function(kinrom_add_layering_test name folder)
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" "-DFOLDER=${folder}"
    -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check.cmake")
endfunction()

kinrom_add_layering_test(layering "${PROJECT_SOURCE_DIR}/include/kinrom")

set(tangle "${CMAKE_CURRENT_BINARY_DIR}/tangle")
file(WRITE "${tangle}/pod/a.hpp" "#include <kinrom/model/b.hpp>\n")
file(WRITE "${tangle}/model/b.hpp" "#include <kinrom/pod/a.hpp>\n")
kinrom_add_layering_test(layering.tangle "${tangle}")
set_tests_properties(layering.tangle PROPERTIES
  PASS_REGULAR_EXPRESSION "pod/a.hpp includes model/b.hpp" FAIL_REGULAR_EXPRESSION "b.hpp includes")
