// The `selvedge` program: finds the command, and reports its outcome once for all ranks.
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "cli/arguments.h"
#include "cli/commands.h"

typedef struct Command {
    const char *name, *purpose;
    CommandFunction *execute; // NULL for a command that this version lacks
    void (*print_help)(void);
} Command;

static const Command COMMANDS[] = {
    {"run", "simulate a scene into an output directory", run_command, print_run_help},
    {"check", "report on a scene or a mesh without simulating", check_command, print_check_help},
    {"partition", "cut a scene into parts ahead of a run", partition_command, print_partition_help},
    {"export", "write a run in the formats of other programs", export_command, print_export_help},
    {"submit", "send a run to Slurm", submit_command, print_submit_help},
    {"scale", "study strong or weak scaling", scale_command, print_scale_help},
};

enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS };

static void print_help(void) {
    puts("Selvedge simulates cloth, on one core or across a cluster.\n\n"
         "usage: selvedge COMMAND [arguments]\n"
         "       selvedge COMMAND --help\n"
         "       selvedge --version\n\n"
         "commands:");
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (COMMANDS[i].execute)
            printf("  %-10s%s\n", COMMANDS[i].name, COMMANDS[i].purpose);
    putchar('\n');
    print_run_help();
}

static void print_version(void) {
    printf("selvedge %s\n", sv_version());
}

static bool is_root(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
}

static SvStatus print_once(void (*print)(void)) {
    if (is_root())
        print();
    return SV_OK;
}

// Where `word` first is among `words`, or `count`.
static int find(const char *word, int count, const char *const *words) {
    int at = 0;
    while (at < count && strcmp(words[at], word) != 0)
        at++;
    return at;
}

static SvStatus dispatch(int count, const char *const *words, SvError *error) {
    if (count == 0)
        return refuse(error, "no command was given; try 'selvedge run SCENE -o DIR' or --help");
    bool help = find("--help", count, words) < count || find("-h", count, words) < count;
    if (find("--version", count, words) < count)
        return print_once(print_version);
    for (const Command *command = COMMANDS; command < COMMANDS + COMMAND_COUNT; command++) {
        if (strcmp(words[0], command->name) != 0)
            continue;
        if (!command->execute)
            return refuse(error, "this version (%s) does not have the command '%s'; see --help",
                          sv_version(), command->name);
        return help ? print_once(command->print_help)
                    : command->execute(count - 1, words + 1, error);
    }
    if (help || strcmp(words[0], "help") == 0)
        return print_once(print_help);
    return refuse(error, "unknown command '%s'; see 'selvedge --help'", words[0]);
}

int main(int argc, char **argv) {
    // A closed pipe must not end a long run, and a limit on file size is an error to report.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    const char *const *words = (const char *const *)argv + 1;
    int count = argc > 0 ? argc - 1 : 0, own = find("--", count, words);
    int petsc_count = own < count ? count - own - 1 : 0;
    const char *const *petsc_words = words + count - petsc_count;

    SvError error;
    SvStatus status = sv_initialize(petsc_count, petsc_words, &error);
    if (status == SV_OK && petsc_count > 0 && petsc_words[0][0] != '-')
        status = refuse(&error, "'%s' follows --, where only PETSc's options go; move it before",
                        petsc_words[0]);
    if (status == SV_OK)
        status = dispatch(own, words, &error);
    fflush(stdout);
    if (status != SV_OK && is_root())
        fprintf(stderr, "selvedge: %s\n", error.message);
    sv_finalize();
    return (int)status;
}
