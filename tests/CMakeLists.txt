add_subdirectory(bench)

pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(CMOCKA_FOUND)
    add_subdirectory(unit)
else()
    message(STATUS "cmocka was not found, so the unit tests are not built")
endif()

add_subdirectory(system)
