// How Selvedge's functions report failure.
#ifndef SELVEDGE_ERROR_H
#define SELVEDGE_ERROR_H

#ifdef __cplusplus
extern "C" {
#endif

// The values are also the exit statuses of the `selvedge` program.
typedef enum SvStatus {
    SV_OK = 0,
    SV_FAILED = 1,    // the simulation or its output failed
    SV_BAD_INPUT = 2, // bad input or usage, found before any work
    SV_STOPPED = 75,  // a run stopped early, with a checkpoint to resume from
} SvStatus;

// Filled in by a function that fails. After a collective call it is the same on every rank.
typedef struct SvError {
    SvStatus status;
    char message[2048]; // where, the cause and the remedy, without a final newline
} SvError;

#ifdef __cplusplus
}
#endif

#endif
