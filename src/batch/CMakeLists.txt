# The scripts that `selvedge submit` writes end as those in jobs/slurm do.
set(example ${PROJECT_SOURCE_DIR}/jobs/slurm/mpi.sbatch)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example})
file(READ ${example} text)
string(REGEX MATCH "# Slurm warns this shell.*" ending "${text}")
string(REGEX REPLACE "([\"\\\\])" "\\\\\\1" ending "${ending}")
string(REPLACE "\n" "\\n\"\n\"" ending "${ending}")
file(CONFIGURE OUTPUT requeueing.inc CONTENT "\"@ending@\"\n" @ONLY)

add_library(sv_batch STATIC job_script.c process.c slurm.c)
target_include_directories(sv_batch PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(sv_batch PUBLIC sv_files PRIVATE sv_formats MPI::MPI_C)
