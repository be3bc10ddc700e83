add_library(sv_drape STATIC drape.c disc.c shadow.c)
target_link_libraries(sv_drape PUBLIC sv_sim)
