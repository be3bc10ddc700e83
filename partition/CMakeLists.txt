file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sv_partition STATIC ${sources})
target_include_directories(sv_partition SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
target_link_libraries(sv_partition PUBLIC sv_collective sv_scene PkgConfig::PETSC
                      PRIVATE sv_output ${METIS_LIBRARY})
