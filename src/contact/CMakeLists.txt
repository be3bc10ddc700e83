file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
add_library(sv_contact STATIC ${sources})
target_link_libraries(sv_contact PUBLIC sv_solver OpenMP::OpenMP_C)
# The first lets the formulas' selections vectorise; the second keeps every processor's bits alike.
target_compile_options(sv_contact PRIVATE -fno-trapping-math -ffp-contract=off)
