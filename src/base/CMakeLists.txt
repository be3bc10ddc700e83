# Free of MPI, so that programs for the user's own computer can link it.
add_library(sv_base STATIC error.c memory.c clock.c machine.c record.c shell.c)
target_link_libraries(sv_base PUBLIC m)

if(BUILD_SIMULATOR)
    add_library(sv_collective STATIC collective.c)
    target_link_libraries(sv_collective PUBLIC sv_base MPI::MPI_C)
endif()
