# The bindings. The build folder holds them under the same names as an installation, for `afesim config` to find.
set(plugin_folder ${PROJECT_BINARY_DIR}/lib/afesim)
set(hdl_folder ${PROJECT_BINARY_DIR}/share/afesim/hdl)

file(GLOB headers CONFIGURE_DEPENDS include/afesim/* ${PROJECT_SOURCE_DIR}/models/include/afesim/*)
foreach(header ${headers})
  get_filename_component(name ${header} NAME)
  configure_file(${header} ${PROJECT_BINARY_DIR}/include/afesim/${name} COPYONLY)
endforeach()

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} verilog/*.sv verilog/*.svh vhdl/*.vhd)
foreach(module ${modules})
  configure_file(${module} ${hdl_folder}/${module} COPYONLY)
endforeach()

function(add_ad9943_sibling PART BITS)
  configure_file(verilog/ad9943_family.sv.in ${hdl_folder}/verilog/${PART}.sv @ONLY)
  configure_file(vhdl/ad9943_family.vhd.in ${hdl_folder}/vhdl/${PART}.vhd @ONLY)
endfunction()
add_ad9943_sibling(ad9943 10)
add_ad9943_sibling(ad9944 12)
add_ad9943_sibling(ms9945 12)

install(DIRECTORY ${hdl_folder} DESTINATION ${CMAKE_INSTALL_DATADIR}/afesim)

if(TARGET afesim)
  foreach(kind INCLUDEDIR LIBDIR DATADIR)
    file(RELATIVE_PATH path ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_${kind}})
    target_compile_definitions(afesim PRIVATE AFE_BIN_TO_${kind}="${path}")
  endforeach()
endif()

if(NOT AFESIM_HOSTS)
  return()
endif()

# Each plug-in holds the whole library, so it loads from anywhere, through a link too.
function(add_plugin target)
  add_library(${target} SHARED glue/process.c ${ARGN})
  target_link_libraries(${target} PRIVATE afesim_static)
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL)
  target_compile_options(${target} PRIVATE ${AFESIM_WARNINGS})
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${plugin_folder})
  install(TARGETS ${target} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/afesim)
endfunction()

# DPI-C and VHPIDIRECT need nothing of a simulator's to build.
add_plugin(afesim_hdl glue/dpi.c glue/ghdl.c)

find_program(IVERILOG iverilog)
if(IVERILOG)
  get_filename_component(icarus_bin ${IVERILOG} DIRECTORY)
  find_path(ICARUS_INCLUDE vpi_user.h HINTS ${icarus_bin}/../include/iverilog NO_DEFAULT_PATH)
endif()
if(ICARUS_INCLUDE)
  add_plugin(afesim_vpi glue/vpi.c)
  target_include_directories(afesim_vpi SYSTEM PRIVATE ${ICARUS_INCLUDE})
  set_target_properties(afesim_vpi PROPERTIES OUTPUT_NAME afesim PREFIX "" SUFFIX .vpi)
else()
  afesim_off("the Icarus Verilog module" "iverilog is not installed")
endif()

if(CMAKE_CXX_COMPILER_LOADED)
  pkg_check_modules(SYSTEMC QUIET IMPORTED_TARGET GLOBAL systemc)
endif()
if(NOT TARGET PkgConfig::SYSTEMC)
  afesim_off("the SystemC testbenches" "SystemC is not installed")
endif()
