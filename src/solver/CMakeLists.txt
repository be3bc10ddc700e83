file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "_kernels.c$")
add_library(sv_solver STATIC ${sources})
target_link_libraries(sv_solver PUBLIC sv_device sv_scene sv_physics OpenMP::OpenMP_C)

foreach(name assembly cycle steps vectors)
    device_program(sv_solver kernels/${name}.cl CUDA OPENCL)
endforeach()
foreach(name substep verlet_energy)
    device_program(sv_solver kernels/${name}.cl CUDA OPENCL GLSL)
endforeach()

# The CPU's kernels are compiled once for each instruction set, and chosen at run time.
function(add_kernels set)
    add_library(sv_kernels_${set} OBJECT block_kernels.c vector_kernels.c
                assembly/element_kernels.c verlet/verlet_kernels.c)
    target_compile_definitions(sv_kernels_${set} PRIVATE SV_SET=${set})
    target_compile_options(sv_kernels_${set} PRIVATE -ffp-contract=fast ${ARGN})
    target_link_libraries(sv_kernels_${set} PRIVATE MPI::MPI_C OpenMP::OpenMP_C)
    target_sources(sv_solver PRIVATE $<TARGET_OBJECTS:sv_kernels_${set}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_kernels(avx512 -mavx512f -mavx512vl -mavx512dq -mfma -mprefer-vector-width=512)
    add_kernels(avx2 -mavx2 -mfma)
endif()
add_kernels(portable)
