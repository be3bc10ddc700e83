file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernels.c)
list(REMOVE_ITEM sources ${kernels})
add_library(sv_contact STATIC ${sources})
target_link_libraries(sv_contact PUBLIC sv_solver OpenMP::OpenMP_C)
# The first lets the formulas' selections vectorise; the second keeps every processor's bits alike.
set(options -fno-trapping-math -ffp-contract=off)
target_compile_options(sv_contact PRIVATE ${options})
add_kernels(sv_contact "${options}" ${kernels})
