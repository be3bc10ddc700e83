add_library(sv_run STATIC run.c runtime.c scene_load.c step_log.c summary.c timing.c progress.c
            terminal.c)
target_link_libraries(sv_run PUBLIC sv_output PRIVATE PkgConfig::PETSC ${CMAKE_DL_LIBS})
