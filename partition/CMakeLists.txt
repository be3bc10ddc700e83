add_library(sv_partition STATIC ghosts.c halo.c split.c piece.c ordering.c selection.c subdomain.c)
target_include_directories(sv_partition SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
target_link_libraries(sv_partition PUBLIC sv_collective sv_mesh PkgConfig::PETSC
                      PRIVATE ${METIS_LIBRARY})
