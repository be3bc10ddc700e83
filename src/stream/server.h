// A job's end of the protocol. A thread of its own does all the talking, so the job's thread only
// asks what is wanted and hands over finished messages, and never waits for a socket.
#ifndef SV_STREAM_SERVER_H
#define SV_STREAM_SERVER_H

#include "stream/ticket.h"

enum { SV_MOST_VIEWERS = 16 };

typedef struct SvServer SvServer;

// Listens, makes a token and starts the thread.
SvStatus sv_server_open(const SvEndpoint *endpoint, SvServer **server, SvError *error);

const SvTicket *sv_server_ticket(const SvServer *server);

// Says that the cloth has moved, which outdates the frames so far. Returns the details at which a
// viewer is ready for another, as bit `detail` of a mask.
unsigned sv_server_step(SvServer *server);

// The details of all viewers, ready or not.
unsigned sv_server_audience(SvServer *server);

// Takes a topology, which must come first, or a frame of the cloth as it now is. `message` gets an
// empty buffer in exchange.
void sv_server_publish(SvServer *server, int detail, SvBytes *message);

// Sends each viewer the newest frame and the ending, and gives them a second at most to take those.
// Accepts NULL.
void sv_server_close(SvServer *server, SvEnding ending);

#endif
