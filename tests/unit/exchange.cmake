unit_test(mesh_formats LIBRARIES sv_scene)
unit_test(faults LIBRARIES sv_mesh)

# tests/fuzz/run.sh links the fuzzers. Other builds compile them, so that they stay in step.
foreach(name mesh animation scene)
    if(SELVEDGE_FUZZ)
        add_executable(fuzz_${name} ../fuzz/fuzz_${name}.c)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT ../fuzz/fuzz_${name}.c)
    endif()
    target_link_libraries(fuzz_${name} PRIVATE sv_scene)
endforeach()
