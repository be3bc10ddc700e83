// selvedge export
#include <stdio.h>

#include "cli/arguments.h"
#include "cli/commands.h"

void print_export_help(void) {
    puts("This version does not have the command 'export'.");
}

SvStatus export_command(int count, const char *const *words, SvError *error) {
    (void)count;
    (void)words;
    return refuse(error, "this version (%s) does not have the command 'export'; see --help",
                  sv_version());
}
