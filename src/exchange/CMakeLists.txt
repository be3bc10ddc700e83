file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sv_exchange STATIC ${sources})
target_link_libraries(sv_exchange PUBLIC sv_sim)
