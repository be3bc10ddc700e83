add_library(sv_scene STATIC document.c document_parse.c schema_read.c schema_write.c keys.c scene.c
                            motion.c placing.c swatch.c sketch.c pinning.c outline.c wardrobe.c
                            fingerprint.c scenery.c)
target_link_libraries(sv_scene PUBLIC sv_formats PRIVATE PkgConfig::YAML)
