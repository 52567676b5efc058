# Installation and the .deb. No installed file holds an absolute path, so the tree can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/afesim)
list(TRANSFORM AFESIM_DEPS_LIBRARIES PREPEND -l OUTPUT_VARIABLE static_libraries)
list(APPEND static_libraries -lm -pthread)
list(JOIN static_libraries " " static_flags)

# Writes afesim.pc and the CMake package into `folder`, from the variables that the two templates name.
function(describe_package folder)
  configure_file(afesim.pc.in ${folder}/afesim.pc @ONLY)
  configure_file(afesim-config.cmake.in ${folder}/afesim-config.cmake @ONLY)
  write_basic_package_version_file(${folder}/afesim-config-version.cmake COMPATIBILITY SameMajorVersion)
endfunction()

# For the build folder, in which sim/hosts gathers the headers
set(pc_libdir "\${pcfiledir}")
set(pc_includedir "\${pcfiledir}/include")
set(cmake_libdir .)
set(cmake_bindir .)
set(cmake_includedir include)
describe_package(${PROJECT_BINARY_DIR})

# For a project that has afesim as a subdirectory: the same targets, with the public headers and none of our options
function(add_public_target name)
  add_library(afesim_as_${name} INTERFACE)
  target_include_directories(afesim_as_${name} INTERFACE ${PROJECT_BINARY_DIR}/include)
  target_link_libraries(afesim_as_${name} INTERFACE ${ARGN})
  add_library(afesim::${name} ALIAS afesim_as_${name})
endfunction()
add_public_target(afesim afesim_shared)
add_public_target(static $<LINK_ONLY:afesim_static>)
add_executable(afesim::program ALIAS afesim)
if(TARGET PkgConfig::SYSTEMC)
  add_public_target(systemc afesim_shared PkgConfig::SYSTEMC)
  target_compile_features(afesim_as_systemc INTERFACE cxx_std_17)
endif()

if(NOT AFESIM_INSTALL)
  return()
endif()

# For the installed tree
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH bin_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_BINDIR})
set(pc_libdir "\${pcfiledir}/..")
set(pc_includedir "\${libdir}/${include_from_lib}")
set(cmake_libdir ../..)
set(cmake_bindir ../../${bin_from_lib})
set(cmake_includedir ../../${include_from_lib})
describe_package(${CMAKE_CURRENT_BINARY_DIR}/installed)
configure_file(${PROJECT_SOURCE_DIR}/docs/afesim.1.in afesim.1 @ONLY)

file(GLOB public_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/include/afesim/*
     ${PROJECT_SOURCE_DIR}/sim/hosts/include/afesim/*)
set(built ${CMAKE_CURRENT_BINARY_DIR})
install(TARGETS afesim afesim_shared afesim_static)
if(AFESIM_HOSTS)
  install(TARGETS afesim_hdl afesim_vpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/afesim)
endif()
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/afesim/hdl DESTINATION ${CMAKE_INSTALL_DATADIR}/afesim)
install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/afesim)
install(FILES ${built}/installed/afesim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${built}/installed/afesim-config.cmake ${built}/installed/afesim-config-version.cmake
        DESTINATION ${package_folder})
install(FILES ${built}/afesim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.in EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tb/scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/afesim/examples)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tb/hosts/examples/ ${PROJECT_SOURCE_DIR}/tb/rtl
        DESTINATION ${CMAKE_INSTALL_DATADIR}/afesim/examples PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
install(PROGRAMS ${PROJECT_SOURCE_DIR}/scripts/sweep.sbatch DESTINATION ${CMAKE_INSTALL_DATADIR}/afesim)

if(NOT AFESIM_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES /\\.git/ /build[^/]*/)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_PACKAGE_CONTACT "The afesim project")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Simulates CCD front ends such as the AD9944 and AD9942 edge by edge and checks
a timing generator against their data sheets, from a trace or inside an HDL
or SystemC simulation. Holds the program, the C library and the bindings.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# The last five are for linking the static library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "iverilog, verilator, ghdl, libsystemc-dev, gtkwave, \
libsndfile1-dev, libyaml-dev, libjansson-dev, libpng-dev, zlib1g-dev")
include(CPack)
