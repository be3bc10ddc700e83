// What a viewer needs to reach a job, and the owner-only file of the run that holds it.
#ifndef SV_STREAM_TICKET_H
#define SV_STREAM_TICKET_H

#include "stream/endpoint.h"
#include "stream/protocol.h"

#define SV_TICKET_FILE "selvedge-server.json"

enum { SV_TICKET_VERSION = 1, SV_LONGEST_TICKET = 4096 };

typedef struct SvTicket {
    SvHost node;         // where rank 0 runs
    SvEndpoint endpoint; // on loopback, it can be reached from that node alone
    SvToken token;
} SvTicket;

SvStatus sv_make_token(SvToken *token, SvError *error);
bool sv_parse_token(const char *text, SvToken *token);

SvStatus sv_ticket_write(const SvTicket *ticket, const char *path, SvError *error);

// `origin` names the text in messages. Both fail with SV_BAD_INPUT.
SvStatus sv_ticket_parse(const char *text, const char *origin, SvTicket *ticket, SvError *error);
SvStatus sv_ticket_read(const char *path, SvTicket *ticket, SvError *error);

// Prints the commands that attach a viewer, but not the token: others may read a job's log.
void sv_ticket_print_directions(const SvTicket *ticket, const char *directory);

#endif
