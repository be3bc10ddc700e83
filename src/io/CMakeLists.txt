add_library(sv_output STATIC files.c run_directory.c array_file.c series.c)
target_link_libraries(sv_output PUBLIC sv_collective PkgConfig::JANSSON PRIVATE PkgConfig::HDF5)
