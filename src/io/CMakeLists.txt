# Readers of users' files. Free of MPI and HDF5.
add_library(sv_formats STATIC text.c number.c mesh_file.c obj.c pc2.c animation.c)
target_link_libraries(sv_formats PUBLIC sv_mesh)

add_library(sv_output STATIC files.c run_directory.c array_file.c series.c)
target_link_libraries(sv_output PUBLIC sv_collective PkgConfig::JANSSON PRIVATE PkgConfig::HDF5)
