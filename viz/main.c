// The `selvedge-view` program.
#include <stdio.h>

#include "viz/capture.h"
#include "viz/window.h"

static SvStatus run(const Options *options, SvError *error) {
    Session session;
    SvStatus status = session_open(&session, options, error);
    if (status == SV_OK)
        status = options->screenshot || options->sequence ? run_capture(&session, error)
                                                          : run_window(&session, error);
    session_close(&session);
    return status;
}

int main(int count, char **words) {
    Options options;
    SvError error;
    SvStatus status = options_parse(count, words, &options, &error);
    if (status == SV_OK && !options.answered)
        status = run(&options, &error);
    if (status != SV_OK)
        fprintf(stderr, "selvedge-view: %s\n", error.message);
    return (int)status;
}
