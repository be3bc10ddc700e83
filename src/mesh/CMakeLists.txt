add_library(sv_mesh STATIC graph.c hinges.c mesh.c polygon.c refine.c)
target_link_libraries(sv_mesh PUBLIC sv_base)
