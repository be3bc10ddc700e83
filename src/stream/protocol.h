// The messages between a job and its viewers, but for the two in snapshot.h. See docs/protocol.md.
#ifndef SV_STREAM_PROTOCOL_H
#define SV_STREAM_PROTOCOL_H

#include "base/error.h"
#include "base/index.h"
#include "stream/wire.h"

enum {
    SV_PROTOCOL_VERSION = 1,
    SV_HEADER_BYTES = 8,
    SV_LONGEST_REQUEST = 256,    // bytes after the header, from a viewer
    SV_LONGEST_REPLY = 64 << 20, // and from a job
    SV_TOKEN_LENGTH = 32,
    SV_DETAIL_COUNT = 5,
    SV_DEFAULT_DETAIL = 3,
};

typedef enum SvMessageType {
    SV_HELLO = 1,
    SV_ACKNOWLEDGEMENT,
    SV_VERDICT,
    SV_TOPOLOGY,
    SV_FRAME,
    SV_END,
} SvMessageType;

typedef enum SvVerdict { SV_ADMITTED, SV_WRONG_VERSION, SV_WRONG_TOKEN, SV_FULL } SvVerdict;

typedef enum SvEnding { SV_ENDING_FINISHED, SV_ENDING_FAILED, SV_ENDING_STOPPED } SvEnding;

typedef struct SvToken {
    char text[SV_TOKEN_LENGTH + 1];
} SvToken;

// The most vertices of cloth that a frame of this detail holds.
static inline SvIndex sv_detail_budget(int detail) {
    return 2500 << 2 * detail;
}

// Appends a header, and returns its place, which sv_end_message needs once the body follows it.
size_t sv_begin_message(SvBytes *out, SvMessageType type);
void sv_end_message(SvBytes *out, size_t place);

void sv_put_hello(SvBytes *out, const SvToken *token, int detail);
void sv_put_acknowledgement(SvBytes *out, int next_detail);
void sv_put_verdict(SvBytes *out, SvVerdict verdict);
void sv_put_end(SvBytes *out, SvEnding ending);

typedef struct SvHeader {
    uint32_t type, length;
} SvHeader;

static inline SvHeader sv_read_header(const uint8_t *bytes) {
    return (SvHeader){sv_word_at(bytes, SV_LITTLE_ENDIAN), sv_word_at(bytes + 4, SV_LITTLE_ENDIAN)};
}

// What a job learns from the start of the bytes that a viewer has sent.
typedef struct SvRequest {
    enum { SV_REQUEST_PARTIAL, SV_REQUEST_GARBAGE, SV_REQUEST_HELLO, SV_REQUEST_NEXT } kind;
    size_t size;       // bytes used, by the last two kinds
    SvVerdict verdict; // on a hello
    int detail;
} SvRequest;

SvRequest sv_decode_request(const uint8_t *bytes, size_t count, const SvToken *token);

// Fails, with the reason, unless the body is that of a verdict which admits the viewer.
SvStatus sv_decode_verdict(SvCursor body, SvError *error);

#endif
