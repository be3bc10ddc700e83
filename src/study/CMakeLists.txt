file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(sv_study STATIC ${sources})
target_link_libraries(sv_study PUBLIC sv_sim sv_batch)
