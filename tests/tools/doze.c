// Preloaded into tests. An MPI rank that waits calls sched_yield in a loop, which beside a busy
// process takes most of a core and still wakes late. Sleeping lets tests run side by side.
#include <sched.h>
#include <time.h>

int sched_yield(void) {
    const struct timespec moment = {.tv_nsec = 20000};
    nanosleep(&moment, NULL);
    return 0;
}
