add_executable(selvedge_cli main.c arguments.c run_command.c)
set_target_properties(selvedge_cli PROPERTIES OUTPUT_NAME selvedge)
target_link_libraries(selvedge_cli PRIVATE sv_run)
