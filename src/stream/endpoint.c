#include "stream/endpoint.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

bool sv_parse_host(const char *text, size_t length, SvHost *host) {
    if (length == 0 || length >= sizeof host->text || text[0] == '-' ||
        strspn(text, LETTERS DIGITS ".-_:") < length)
        return false;
    *host = (SvHost){0};
    memcpy(host->text, text, length);
    return true;
}

SvStatus sv_parse_endpoint(const char *text, SvEndpoint *endpoint, SvError *error) {
    const char *colon = strrchr(text, ':'), *digits = colon ? colon + 1 : text;
    size_t digit_count = strlen(digits);
    bool good = digit_count >= 1 && digit_count <= 5 && strspn(digits, DIGITS) == digit_count;
    *endpoint = (SvEndpoint){{"127.0.0.1"}, good ? (int)strtol(digits, NULL, 10) : 0};
    if (colon) {
        size_t length = (size_t)(colon - text);
        bool bracketed = length >= 2 && text[0] == '[' && colon[-1] == ']';
        good &= sv_parse_host(text + bracketed, length - 2 * bracketed, &endpoint->host);
    }
    if (good && endpoint->port <= UINT16_MAX)
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT,
                   "'%.300s' is not an address; give PORT or HOST:PORT, with a port up to %d", text,
                   UINT16_MAX);
}

SvPath sv_endpoint_text(const SvEndpoint *endpoint) {
    const char *host = endpoint->host.text;
    return strchr(host, ':') ? sv_path("[%s]:%d", host, endpoint->port)
                             : sv_path("%s:%d", host, endpoint->port);
}

bool sv_is_loopback(const SvHost *host) {
    struct in_addr address;
    return strcmp(host->text, "::1") == 0 || (inet_pton(AF_INET, host->text, &address) == 1 &&
                                              ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET);
}

SvHost sv_this_host(void) {
    SvHost name = {0}, host = {"localhost"};
    if (gethostname(name.text, sizeof name.text - 1) == 0)
        sv_parse_host(name.text, strlen(name.text), &host);
    return host;
}
