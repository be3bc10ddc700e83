# Clients of the public API, for test_api.py. The example is taken from the manual itself.
set(manual ${PROJECT_SOURCE_DIR}/docs/api.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} text)
string(REGEX MATCH "```c\n([^`]*)```" block "${text}")
set(example "${CMAKE_MATCH_1}")
file(CONFIGURE OUTPUT api_example.c CONTENT "@example@" @ONLY)

add_executable(api_example ${CMAKE_CURRENT_BINARY_DIR}/api_example.c)
add_executable(api_guest api_guest.c)
foreach(client api_example api_guest)
    target_link_libraries(${client} PRIVATE selvedge)
    set_target_properties(${client} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()
