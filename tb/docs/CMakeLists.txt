file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/walkthrough-*.md
     ${PROJECT_SOURCE_DIR}/docs/sweeps.md)
foreach(page ${pages})
  get_filename_component(name ${page} NAME_WE)
  add_test(NAME docs_${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_page ${page})
  set_tests_properties(docs_${name} PROPERTIES ENVIRONMENT AFESIM_BUILD=${PROJECT_BINARY_DIR} SKIP_RETURN_CODE 77)
endforeach()
if(TEST docs_README)
  set_tests_properties(docs_README PROPERTIES RUN_SERIAL ON) # scripts/demo builds in the folder that the others use
endif()
add_test(NAME layers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers)
