#include "stream/sockets.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

SvStatus sv_resolve(const SvEndpoint *endpoint, struct addrinfo **addresses, SvError *error) {
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int cause =
        getaddrinfo(endpoint->host.text, sv_path("%d", endpoint->port).text, &hints, addresses);
    if (cause == 0)
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT, "cannot find the host %s: %s; check its name",
                   endpoint->host.text, gai_strerror(cause));
}

static void set_option(int socket, int level, int name, int value) {
    setsockopt(socket, level, name, &value, sizeof value);
}

static bool describe(int listener, SvEndpoint *bound) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char port[8], *host = bound->host.text;
    if (getsockname(listener, (struct sockaddr *)&address, &size) != 0 ||
        getnameinfo((struct sockaddr *)&address, size, host, sizeof bound->host.text, port,
                    sizeof port, NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    bound->port = (int)strtol(port, NULL, 10);
    if (strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0)
        bound->host = sv_this_host();
    return true;
}

SvStatus sv_listen(const SvEndpoint *wanted, int *listener, SvEndpoint *bound, SvError *error) {
    struct addrinfo *addresses;
    SV_TRY(sv_resolve(wanted, &addresses, error));
    int cause = 0;
    *listener = -1;
    for (const struct addrinfo *at = addresses; at && *listener < 0; at = at->ai_next) {
        int made = socket(at->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (made >= 0) // a requeued job may want its port back at once
            set_option(made, SOL_SOCKET, SO_REUSEADDR, 1);
        if (made >= 0 && bind(made, at->ai_addr, at->ai_addrlen) == 0 &&
            listen(made, SOMAXCONN) == 0 && describe(made, bound))
            *listener = made;
        cause = errno;
        if (made >= 0 && *listener < 0)
            close(made);
    }
    freeaddrinfo(addresses);
    if (*listener >= 0)
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT,
                   "cannot serve viewers on %s: %s; --serve 0 picks a free port on loopback",
                   sv_endpoint_text(wanted).text, strerror(cause));
}

void sv_tune_socket(int socket) {
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 20);
    set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, 4);
}
