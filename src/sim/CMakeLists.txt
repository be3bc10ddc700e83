add_library(sv_run STATIC run.c runtime.c scene_load.c step_log.c summary.c timing.c progress.c
            terminal.c)
target_link_libraries(sv_run PUBLIC sv_output PRIVATE PkgConfig::PETSC ${CMAKE_DL_LIBS})

add_library(sv_sim STATIC contact.c cores.c gather.c loads.c newton.c simulation.c stages.c step.c system.c)
target_link_libraries(sv_sim PUBLIC sv_contact)
target_link_libraries(sv_run PUBLIC sv_sim)
