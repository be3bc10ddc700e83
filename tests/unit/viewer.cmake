# These parts of the viewer need no OpenGL.
set(staging hull.c render/camera.c render/palette.c render/solids.c render/stage.c)
list(TRANSFORM staging PREPEND ${PROJECT_SOURCE_DIR}/viz/)
add_library(staging STATIC ${staging})
target_link_libraries(staging PUBLIC sv_stream)

unit_test(protocol LIBRARIES staging)
unit_test(sample LIBRARIES sv_stream)
unit_test(stage LIBRARIES staging)

# tests/fuzz/fuzz.sh links it with libFuzzer. Here it is only kept compiling.
add_library(fuzzer OBJECT ${PROJECT_SOURCE_DIR}/tests/fuzz/fuzzer.c)
target_compile_definitions(fuzzer PRIVATE FUZZ_REPLIES=1)
