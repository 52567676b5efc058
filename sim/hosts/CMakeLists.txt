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

include(modules.cmake)
set(ad9943_inputs ccdin:real shp shd dataclk clpob pblk sl sck sdata)
set(ad9845b_inputs ccdin:real aux1in:real aux2in:real shp shd dataclk clpob clpdm pblk hd vd stby:low sl sck sdata:inout)
add_module(ad9943 "a 10-bit CCD front end" ${ad9943_inputs} d:10)
add_module(ad9944 "a 12-bit CCD front end" ${ad9943_inputs} d:12)
add_module(ms9945 "a 12-bit CCD front end" ${ad9943_inputs} d:12)
add_module(ad9945 "a 12-bit CCD front end" ${ad9943_inputs} d:12)
add_module(ad9845b "a 12-bit CCD front end with a PxGA and two AUX inputs" ${ad9845b_inputs} d:12)
add_module(ad9824 "a 14-bit CCD front end with a PxGA and two AUX inputs" ${ad9845b_inputs} d:14)
add_module(ad9942 "two 14-bit CCD front ends, each with a timing core that drives the CCD's H and RG clocks"
           ccdin_a:real ccdin_b:real cli_a hd_a vd_a sl_a sck_a sdata_a cli_b hd_b vd_b sl_b sck_b sdata_b
           d_a:14 d_b:14 rg_a:1 h1a:1 h2a:1 h3a:1 h4a:1 rg_b:1 h1b:1 h2b:1 h3b:1 h4b:1)
add_module(ccd_sensor "a CCD's output, in volts, from its clocks" rg h1 hd vd vout:volts)
add_module(ccd_vertical "a CCD that is clocked by its own vertical phases, as sensor.clocking describes"
           rg h1 h2 v1:low v2:low v3:low v4:low sg:low sub:low sh:low hd vd vout:volts MODEL ccd_sensor)

set(examples_folder ${PROJECT_BINARY_DIR}/share/afesim/examples)
file(MAKE_DIRECTORY ${examples_folder})
foreach(example rtl scenarios hosts/examples/icarus hosts/examples/systemc hosts/examples/ghdl
                hosts/examples/cocotb)
  get_filename_component(name ${example} NAME)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tb/${example} ${examples_folder}/${name} SYMBOLIC)
endforeach()

if(TARGET afesim)
  foreach(kind INCLUDEDIR LIBDIR DATADIR)
    file(RELATIVE_PATH path ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_${kind}})
    target_compile_definitions(afesim PRIVATE AFE_BIN_TO_${kind}="${path}")
  endforeach()
endif()

if(NOT AFESIM_HOSTS)
  return()
endif()

# Each plug-in holds the whole library, so it loads from anywhere, through a link too. None needs a simulator to build.
function(add_plugin target)
  add_library(${target} SHARED glue/hdl.c ${ARGN})
  target_link_libraries(${target} PRIVATE afesim_static)
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL ${AFESIM_KEEP_LOADED})
  target_compile_options(${target} PRIVATE ${AFESIM_WARNINGS})
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${plugin_folder})
endfunction()

add_plugin(afesim_hdl glue/dpi.c glue/ghdl.c)
add_plugin(afesim_vpi glue/vpi.c glue/vpi_signals.c)
set_target_properties(afesim_vpi PROPERTIES OUTPUT_NAME afesim PREFIX "" SUFFIX .vpi)
# A program then loads it by the path that it was linked with. GHDL's LLVM back end sets no search path.
set_target_properties(afesim_hdl PROPERTIES NO_SONAME ON)

if(CMAKE_CXX_COMPILER_LOADED)
  pkg_check_modules(SYSTEMC QUIET IMPORTED_TARGET GLOBAL systemc)
endif()
if(NOT TARGET PkgConfig::SYSTEMC)
  afesim_off("the SystemC testbenches" "SystemC is not installed")
endif()
