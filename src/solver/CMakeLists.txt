add_library(sv_solver STATIC
    holds.c instructions.c krylov.c linear_solver.c links.c matrix.c operator.c pattern.c plain_matrix.c
    preconditioner.c smoother.c threaded_vec.c
    assembly/assembler.c assembly/batches.c assembly/bends.c assembly/elements.c assembly/springs.c
    multilevel/cholesky.c multilevel/coarse_links.c multilevel/courier.c multilevel/galerkin.c multilevel/hierarchy.c
    multilevel/independent_set.c multilevel/interpolation.c multilevel/transfer.c)
target_link_libraries(sv_solver PUBLIC sv_partition sv_scene sv_physics OpenMP::OpenMP_C)

# The kernels are compiled once for each instruction set, and chosen at run time.
function(add_kernels set)
    add_library(sv_kernels_${set} OBJECT block_kernels.c assembly/element_kernels.c)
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
