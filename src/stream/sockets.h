// TCP sockets, as a job and its viewers set them up.
#ifndef SV_STREAM_SOCKETS_H
#define SV_STREAM_SOCKETS_H

#include <netdb.h>

#include "stream/endpoint.h"

// Release the list with freeaddrinfo. Fails with SV_BAD_INPUT.
SvStatus sv_resolve(const SvEndpoint *endpoint, struct addrinfo **addresses, SvError *error);

// Opens a socket that never blocks. `bound` gets the port, and the address in digits, or this
// host's name if the socket listens on every address. Fails with SV_BAD_INPUT.
SvStatus sv_listen(const SvEndpoint *wanted, int *listener, SvEndpoint *bound, SvError *error);

// Sends small messages at once, and notices within a minute that the other end has vanished.
void sv_tune_socket(int socket);

#endif
