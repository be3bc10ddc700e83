// selvedge partition
#include <stdio.h>

#include "cli/arguments.h"
#include "cli/commands.h"

void print_partition_help(void) {
    puts("This version does not have the command 'partition'.");
}

SvStatus partition_command(int count, const char *const *words, SvError *error) {
    (void)count;
    (void)words;
    return refuse(error, "this version (%s) does not have the command 'partition'; see --help",
                  sv_version());
}
