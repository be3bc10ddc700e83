file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sv_mesh STATIC ${sources})
target_link_libraries(sv_mesh PUBLIC sv_base)
