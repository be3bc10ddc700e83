file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(sv_sim STATIC ${sources})
target_link_libraries(sv_sim PUBLIC sv_contact sv_output sv_stream
                      PRIVATE PkgConfig::PETSC ${CMAKE_DL_LIBS})
