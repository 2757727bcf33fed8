cmake_minimum_required(VERSION 3.18...4.1)
project(pgmpy_requisite LANGUAGES CXX)

option(REQUISITE_STRICT "Treat warnings as errors, and do not fall back to pure Python" OFF)
set(REQUISITE_SANITIZED "" CACHE STRING "The sanitizers to build with, as -fsanitize= takes them")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
foreach(question "nanobind.cmake_dir" "numpy.get_include")
  string(REGEX MATCH "^[a-z]+" package "${question}")
  if(NOT DEFINED CACHE{${package}_folder})  # a build for another platform needs that one's NumPy
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -X utf8 -c "import ${package}; print(${question}())"
      OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ENCODING UTF-8)
    file(TO_CMAKE_PATH "${folder}" ${package}_folder)
  endif()
endforeach()
find_package(nanobind CONFIG REQUIRED HINTS "${nanobind_folder}")

include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main() {}" is_x86)

# What all of our own files are compiled with.
add_library(flags INTERFACE)
if(REQUISITE_STRICT AND MSVC)
  target_compile_options(flags INTERFACE /W3 /WX)
elseif(REQUISITE_STRICT)
  target_compile_options(flags INTERFACE -Wall -Wextra -Wshadow -Wconversion -Werror)
endif()
# Without these MSVC departs from the standard, for one in what a lambda must capture.
target_compile_options(flags INTERFACE "$<$<CXX_COMPILER_ID:MSVC>:/permissive-;/Zc:lambda>")
# MSVC has neither vector types nor builtins. Clang takes its way on Windows, and so can test it.
if(WIN32 AND is_x86 AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_definitions(flags INTERFACE REQUISITE_INTRINSICS)
  target_compile_options(flags INTERFACE $<$<CXX_COMPILER_ID:Clang>:-Wno-missing-braces>)
endif()
if(REQUISITE_SANITIZED)
  set(sanitizers -fsanitize=${REQUISITE_SANITIZED} -fno-sanitize-recover=all)
  target_compile_options(flags INTERFACE ${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
  target_compile_definitions(flags INTERFACE REQUISITE_SANITIZED)
  target_link_options(flags INTERFACE ${sanitizers})
endif()

set(native "${PROJECT_SOURCE_DIR}/pgmpy_requisite/core/native")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${native}/*.cpp")
set(kernel_sources "${native}/kernels/kernels.cpp" "${native}/kernels/digest_kernel.cpp")
list(REMOVE_ITEM sources ${kernel_sources})
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native SYSTEM PRIVATE "${numpy_folder}")
target_include_directories(flags INTERFACE "${native}")
target_link_libraries(_native PRIVATE flags Threads::Threads)

# A small query is many short calls, across the core's files and into Python.
include(CheckIPOSupported)
check_ipo_supported(RESULT has_ipo LANGUAGES CXX)
set_target_properties(_native PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ${has_ipo})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_compile_options(_native PRIVATE -fno-plt)
endif()

# The kernels are compiled once for each instruction set, and chosen among at run time.
function(add_kernels name lanes)
  add_library(${name} OBJECT ${kernel_sources})
  target_compile_definitions(${name} PRIVATE REQUISITE_SET=${name} REQUISITE_LANES=${lanes})
  target_compile_options(${name} PRIVATE ${ARGN} $<IF:$<BOOL:${MSVC}>,/fp:contract,-ffp-contract=fast>)
  target_link_libraries(${name} PRIVATE flags)
  target_link_libraries(_native PRIVATE ${name})
endfunction()

# Their vectors are written out, and GCC's own guesses only slow their short loops down.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties("${native}/kernels/kernels.cpp" "${native}/kernels/step.cpp"
    PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
endif()
add_kernels(baseline 2)
# On Windows GCC does not align the stack for wide vectors (its bug 54412).
if(is_x86 AND NOT (WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"))
  target_compile_definitions(_native PRIVATE REQUISITE_X86)
  if(MSVC)
    add_kernels(avx2 4 /arch:AVX2)
    add_kernels(avx512 8 /arch:AVX512)
  else()
    add_kernels(avx2 4 -mavx2 -mfma)
    add_kernels(avx512 8 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
  endif()
endif()

install(TARGETS _native LIBRARY DESTINATION pgmpy_requisite/core)
