add_library(sv_physics STATIC rest.c)
target_link_libraries(sv_physics PUBLIC sv_base)
