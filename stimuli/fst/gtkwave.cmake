# GTKWave's FST code, compiled from the copy that Verilator ships. Defines the object library afesim_gtkwave, if found.
option(AFESIM_FST "Read and write FST, if GTKWave's fstapi.c is found" ON)
find_path(AFESIM_FST_DIR fstapi.c HINTS $ENV{VERILATOR_ROOT}/include PATHS /usr/local/share/verilator/include
          /usr/share/verilator/include PATH_SUFFIXES gtkwave DOC "The folder with GTKWave's fstapi.c, lz4.c and fastlz.c")
if(NOT AFESIM_FST)
  afesim_off("FST files" "AFESIM_FST is OFF")
  return()
elseif(NOT EXISTS ${AFESIM_FST_DIR}/fstapi.c)
  afesim_off("FST files" "GTKWave's fstapi.c was not found: install verilator, or set AFESIM_FST_DIR")
  return()
endif()

# A Verilator test bench links its own copy of this code, so every function of ours gets a prefix.
set(fst_sources ${AFESIM_FST_DIR}/fstapi.c ${AFESIM_FST_DIR}/lz4.c ${AFESIM_FST_DIR}/fastlz.c)
set(fst_names "")
foreach(source ${fst_sources})
  file(READ ${source} text)
  string(REGEX MATCHALL "(fst[A-Z]|LZ4_[a-z]|fastlz_|Jenkins)[A-Za-z0-9_]* ?\\(" names "${text}")
  list(APPEND fst_names ${names})
endforeach()
list(TRANSFORM fst_names REPLACE "([A-Za-z0-9_]+).*" "#define \\1 afe_gtkwave_\\1")
list(REMOVE_DUPLICATES fst_names)
list(JOIN fst_names "\n" fst_names)
set(fst_include ${PROJECT_BINARY_DIR}/gtkwave)
file(CONFIGURE OUTPUT ${fst_include}/gtkwave_fst.h CONTENT "${fst_names}\n#include \"${AFESIM_FST_DIR}/fstapi.h\"\n")

add_library(afesim_gtkwave OBJECT ${fst_sources})
target_link_libraries(afesim_gtkwave PRIVATE PkgConfig::AFESIM_DEPS)
# The reader runs in a child process, whose exit must not flush the parent's streams or run its exit handlers.
# decoder.c explains the two allocators.
target_compile_definitions(afesim_gtkwave PRIVATE _GNU_SOURCE FST_CONFIG_INCLUDE="fstapi.h" exit=_exit
                           malloc=afe_fst_malloc calloc=afe_fst_calloc "LZ4LIB_VISIBILITY=")
target_compile_options(afesim_gtkwave PRIVATE -w -fno-strict-aliasing -fno-sanitize=all -include ${fst_include}/gtkwave_fst.h)

target_sources(afesim_static PRIVATE $<TARGET_OBJECTS:afesim_gtkwave>)
target_sources(afesim_shared PRIVATE $<TARGET_OBJECTS:afesim_gtkwave>)
target_include_directories(afesim_options SYSTEM INTERFACE ${fst_include})
target_compile_definitions(afesim_options INTERFACE AFE_HAVE_FST)
