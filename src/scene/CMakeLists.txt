file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(sv_scene STATIC ${sources})
target_link_libraries(sv_scene PUBLIC sv_formats PRIVATE sv_files PkgConfig::YAML)
