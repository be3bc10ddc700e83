# Programs that are not ours load it too, so it must not need a sanitizer's runtime.
add_library(doze MODULE tools/doze.c)
set_target_properties(doze PROPERTIES COMPILE_OPTIONS "" LINK_OPTIONS "")

add_subdirectory(bench)

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(CMOCKA_FOUND)
    add_subdirectory(unit)
else()
    message(STATUS "cmocka was not found, so the unit tests are not built")
endif()

add_subdirectory(system)
