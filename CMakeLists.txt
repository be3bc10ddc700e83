cmake_minimum_required(VERSION 3.18)
project(Selvedge VERSION 0.1.0 DESCRIPTION "A cloth simulator for clusters" LANGUAGES C)

option(SELVEDGE_WERROR "Treat warnings as errors" OFF)
option(SELVEDGE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(SELVEDGE_TESTS "Build the tests, where cmocka is installed" ON)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5-mpich hdf5)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)

add_compile_definitions(_GNU_SOURCE SV_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -Wformat=2 -fno-math-errno -fno-semantic-interposition)
if(SELVEDGE_WERROR)
    add_compile_options(-Werror)
endif()
if(SELVEDGE_SANITIZE)
    add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()
include_directories(include src ${PROJECT_SOURCE_DIR})

# One library per folder, from the bottom up. Each links only to those before it.
foreach(folder src/base src/mesh src/physics src/scene src/io src/stream partition src/solver src/contact
               src/sim src/batch src/study src/exchange src/cli viz)
    if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
        add_subdirectory(${folder})
    endif()
endforeach()

# What a client of the public API links to.
add_library(selvedge INTERFACE)
target_include_directories(selvedge INTERFACE include)
target_link_libraries(selvedge INTERFACE sv_sim)

if(SELVEDGE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
