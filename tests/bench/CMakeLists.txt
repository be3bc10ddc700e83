# The detection benchmark, compiled with its own copy of the detector for each k of the k-DOPs.
# They are built on request: cmake --build build --target detection_benchmarks
get_target_property(sources sv_contact SOURCES)
get_target_property(options sv_contact COMPILE_OPTIONS)
list(FILTER sources INCLUDE REGEX "^(detection/|post)")
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/src/contact/)
add_custom_target(detection_benchmarks)
foreach(k 6 14 18 26)
    add_executable(detection_${k} EXCLUDE_FROM_ALL detection.c ${sources})
    target_compile_definitions(detection_${k} PRIVATE SV_DOP_K=${k})
    target_compile_options(detection_${k} PRIVATE ${options})
    target_link_libraries(detection_${k} PRIVATE sv_partition sv_scene OpenMP::OpenMP_C)
    set_target_properties(detection_${k} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_dependencies(detection_benchmarks detection_${k})
endforeach()

add_executable(bandwidth EXCLUDE_FROM_ALL bandwidth.c)
target_link_libraries(bandwidth PRIVATE sv_sim)
set_target_properties(bandwidth PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
