file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(selvedge_cli ${sources})
set_target_properties(selvedge_cli PROPERTIES OUTPUT_NAME selvedge)
target_link_libraries(selvedge_cli PRIVATE sv_sim $<TARGET_NAME_IF_EXISTS:sv_batch>
                      $<TARGET_NAME_IF_EXISTS:sv_study> $<TARGET_NAME_IF_EXISTS:sv_exchange>)
