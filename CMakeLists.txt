cmake_minimum_required(VERSION 3.18)
project(afesim VERSION 0.1.0 LANGUAGES C DESCRIPTION "Cycle-accurate models of CCD analog front ends")

option(AFESIM_WERROR "Treat warnings as errors" OFF)
option(AFESIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(AFESIM_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
option(AFESIM_FUZZ "Build the fuzz targets with libFuzzer and the sanitizers (needs clang)" OFF)
option(AFESIM_HOSTS "Build the parts that need C++, SystemC or an HDL simulator, where those are found" ON)

# Inside another project, the build type, the tests and the packaging are that project's own.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" AFESIM_TOP_LEVEL)
option(AFESIM_INSTALL "Install afesim's files" ${AFESIM_TOP_LEVEL})
if(AFESIM_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
else()
  # `afesim config` looks for the rest beside the program.
  foreach(kind RUNTIME LIBRARY ARCHIVE)
    set(CMAKE_${kind}_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
  add_compile_options($<$<CONFIG:>:-O2>) # with no build type it would not be optimised
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17) # Debian's SystemC links with no other
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)

function(afesim_off part reason)
  message(STATUS "Off: ${part} (${reason})")
endfunction()

if(AFESIM_SANITIZE OR AFESIM_SANITIZE_THREADS OR AFESIM_FUZZ)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  if(AFESIM_SANITIZE_THREADS)
    set(sanitizers -fsanitize=thread)
  endif()
  add_compile_options(${sanitizers} -g -fno-omit-frame-pointer $<$<BOOL:${AFESIM_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(${sanitizers})
  set(AFESIM_HOSTS OFF)
  afesim_off("SystemC and the HDL simulators" "they cannot load a sanitized library")
elseif(NOT AFESIM_HOSTS)
  afesim_off("SystemC and the HDL simulators" "AFESIM_HOSTS is OFF")
else()
  include(CheckLanguage)
  check_language(CXX)
  if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
  else()
    unset(CMAKE_CXX_COMPILER CACHE) # so that one installed later is found
    afesim_off("SystemC and Verilator" "no C++ compiler")
  endif()
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(AFESIM_DEPS IMPORTED_TARGET sndfile yaml-0.1 jansson libpng zlib)
if(NOT AFESIM_DEPS_FOUND)
  message(FATAL_ERROR "afesim needs libsndfile, libyaml, Jansson, libpng and zlib. On Debian, run scripts/setup.")
endif()

add_library(afesim_options INTERFACE)
target_include_directories(afesim_options INTERFACE . models/include sim/hosts/include)
target_compile_definitions(afesim_options INTERFACE _XOPEN_SOURCE=700 AFE_VERSION="${PROJECT_VERSION}")
# No fused multiply-add, so that every vector path gives the same bits. The SIMD pragmas need no OpenMP library.
target_compile_options(afesim_options INTERFACE -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd)
target_link_libraries(afesim_options INTERFACE PkgConfig::AFESIM_DEPS Threads::Threads m)
set(AFESIM_WARNINGS -Wall -Wextra -Wconversion $<$<BOOL:${AFESIM_WERROR}>:-Werror>)
set(AFESIM_KEEP_LOADED LINKER:-z,nodelete) # a live simulation leaves handlers for the end of the process

# The chip and its parts are compiled as one unit, so that the monitors' rules can be inlined at each edge. Their
# file-scope names must therefore differ. afesim_models_apart compiles each file alone, for the linter.
file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} models/*.c)
list(FILTER model_sources EXCLUDE REGEX "^models/(base|chips)/")
list(TRANSFORM model_sources REPLACE "(.+)" "#include \"\\1\"" OUTPUT_VARIABLE model_includes)
list(JOIN model_includes "\n" model_includes)
file(CONFIGURE OUTPUT models.c CONTENT "${model_includes}\n")
add_library(afesim_models_apart OBJECT EXCLUDE_FROM_ALL ${model_sources})
target_link_libraries(afesim_models_apart PRIVATE afesim_options)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     models/base/*.c models/chips/*.c stimuli/*.c sim/*.c)
list(FILTER library_sources EXCLUDE REGEX "^sim/(cli|hosts/glue)/")
add_library(afesim_objects OBJECT ${PROJECT_BINARY_DIR}/models.c ${library_sources})
target_link_libraries(afesim_objects PUBLIC afesim_options)
# Packing neighbouring fields into vectors makes the per-edge code wait for its own stores.
target_compile_options(afesim_objects PRIVATE ${AFESIM_WARNINGS} -fno-tree-slp-vectorize)
# Given these registers, gcc saves them at every edge, to hold values across the rare calls that report a violation.
# Partial inlining would leave half of a rule as a call.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  set_source_files_properties(${PROJECT_BINARY_DIR}/models.c PROPERTIES COMPILE_OPTIONS
                              "-ffixed-r12;-ffixed-r13;-ffixed-r14;-ffixed-r15;-fno-partial-inlining")
endif()
add_library(afesim_static STATIC $<TARGET_OBJECTS:afesim_objects>)
add_library(afesim_shared SHARED $<TARGET_OBJECTS:afesim_objects>)
target_link_libraries(afesim_static PUBLIC afesim_options)
target_link_libraries(afesim_shared PRIVATE afesim_options)
set_target_properties(afesim_static afesim_shared PROPERTIES OUTPUT_NAME afesim)
set_target_properties(afesim_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_options(afesim_shared PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/sim/packaging/afesim.map
                    LINKER:-Bsymbolic-functions ${AFESIM_KEEP_LOADED})

include(stimuli/fst/gtkwave.cmake)

file(GLOB cli_sources CONFIGURE_DEPENDS sim/cli/*.c)
add_executable(afesim ${cli_sources})
target_link_libraries(afesim PRIVATE afesim_static)
target_compile_options(afesim PRIVATE ${AFESIM_WARNINGS})

add_subdirectory(sim/hosts)
add_subdirectory(sim/packaging)

if(NOT AFESIM_TOP_LEVEL)
  return()
endif()

# All that is installed, without the tests.
get_directory_property(plugins DIRECTORY sim/hosts BUILDSYSTEM_TARGETS)
add_custom_target(product)
add_dependencies(product afesim afesim_shared ${plugins})

if(BUILD_TESTING)
  enable_testing()
endif()
add_subdirectory(tb)
