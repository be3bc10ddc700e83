// The commands of the `selvedge` program.
#ifndef SV_CLI_COMMANDS_H
#define SV_CLI_COMMANDS_H

#include <selvedge/selvedge.h>

// Takes the words between the command's name and "--". Collective over MPI_COMM_WORLD.
typedef SvStatus CommandFunction(int count, const char *const *words, SvError *error);

CommandFunction run_command;
void print_run_help(void);

#endif
