# Readers of users' files. Free of MPI and HDF5.
add_library(sv_formats STATIC text.c number.c words.c mesh_file.c draft.c mesh_reader.c obj.c off.c
                              ply.c ply_header.c stl.c point_cache.c sequence.c animation.c
                              sewing_pattern.c path.c)
target_link_libraries(sv_formats PUBLIC sv_mesh PRIVATE PkgConfig::JANSSON)

# Free of MPI and HDF5 too, for the viewer.
add_library(sv_files STATIC files.c json.c page.c run_directory.c run_layout.c)
target_link_libraries(sv_files PUBLIC sv_base PkgConfig::JANSSON PRIVATE sv_formats)

# The viewer compiles run_reader.c for itself, against a serial HDF5.
if(BUILD_SIMULATOR)
    add_library(sv_output STATIC array_file.c series.c run_reader.c checkpoint_file.c
                                 hdf5_shutdown.c)
    target_link_libraries(sv_output PUBLIC sv_files sv_collective
                          PRIVATE sv_formats PkgConfig::HDF5)
endif()
