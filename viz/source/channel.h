// A stream of bytes, over TCP or through a program's input and output, whose waits can be cut
// short.
#ifndef SV_VIZ_CHANNEL_H
#define SV_VIZ_CHANNEL_H

#include <sys/types.h>

#include "stream/endpoint.h"
#include "stream/wire.h"

typedef struct Channel {
    int cancel; // every wait fails once this descriptor can be read
    int socket; // -1 while closed
    pid_t child;
} Channel;

SvStatus channel_connect(Channel *channel, const SvEndpoint *endpoint, SvError *error);

// Starts `words`, which end with NULL, from the PATH and without a shell.
SvStatus channel_spawn(Channel *channel, const char *const *words, SvError *error);

// Returns how many of `size` bytes came before the stream ended, or was silent for `patience`
// seconds. That may be INFINITY.
size_t channel_read(Channel *channel, void *bytes, size_t size, double patience);

// For short messages. A failure shows at the next read.
void channel_write(Channel *channel, const SvBytes *bytes);

// Ends the program too. Returns its exit status, or -1 if it had none.
int channel_close(Channel *channel);

// Returns false if cancelled.
bool channel_sleep(const Channel *channel, double seconds);

#endif
