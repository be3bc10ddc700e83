#include "stream/protocol.h"

#define MAGIC "SELVEDGE"

enum { MAGIC_LENGTH = sizeof MAGIC - 1 };

size_t sv_begin_message(SvBytes *out, SvMessageType type) {
    sv_put_u32(out, type);
    sv_put_u32(out, 0);
    return out->count - SV_HEADER_BYTES;
}

void sv_end_message(SvBytes *out, size_t place) {
    sv_store_unsigned(out->items + place + 4, out->count - place - SV_HEADER_BYTES, 4);
}

// Each side's first message starts this way in every version.
static size_t begin_greeting(SvBytes *out, SvMessageType type) {
    size_t place = sv_begin_message(out, type);
    sv_put_bytes(out, MAGIC, MAGIC_LENGTH);
    sv_put_u32(out, SV_PROTOCOL_VERSION);
    return place;
}

// Returns the sender's version.
static int take_greeting(SvCursor *body) {
    const uint8_t *magic = sv_take(body, MAGIC_LENGTH);
    sv_require(body, magic && memcmp(magic, MAGIC, MAGIC_LENGTH) == 0);
    return sv_take_u32(body, INT32_MAX);
}

void sv_put_hello(SvBytes *out, const SvToken *token, int detail) {
    size_t place = begin_greeting(out, SV_HELLO);
    sv_put_u32(out, (uint32_t)detail);
    sv_put_bytes(out, token->text, SV_TOKEN_LENGTH);
    sv_end_message(out, place);
}

void sv_put_verdict(SvBytes *out, SvVerdict verdict) {
    size_t place = begin_greeting(out, SV_VERDICT);
    sv_put_u32(out, verdict);
    sv_end_message(out, place);
}

static void put_number_message(SvBytes *out, SvMessageType type, uint32_t number) {
    size_t place = sv_begin_message(out, type);
    sv_put_u32(out, number);
    sv_end_message(out, place);
}

void sv_put_acknowledgement(SvBytes *out, int next_detail) {
    put_number_message(out, SV_ACKNOWLEDGEMENT, (uint32_t)next_detail);
}

void sv_put_end(SvBytes *out, SvEnding ending) {
    put_number_message(out, SV_END, ending);
}

// Takes the same time wherever they differ.
static bool tokens_match(const uint8_t *offered, const SvToken *token) {
    volatile uint8_t difference = 0;
    for (int k = 0; k < SV_TOKEN_LENGTH; k++)
        difference |= offered[k] ^ (uint8_t)token->text[k];
    return difference == 0;
}

static void decode_hello(SvCursor *body, const SvToken *token, SvRequest *request) {
    if (take_greeting(body) != SV_PROTOCOL_VERSION) {
        request->verdict = SV_WRONG_VERSION;
        sv_take(body, body->left);
        return;
    }
    request->detail = sv_take_u32(body, SV_DETAIL_COUNT - 1);
    const uint8_t *offered = sv_take(body, SV_TOKEN_LENGTH);
    request->verdict = offered && tokens_match(offered, token) ? SV_ADMITTED : SV_WRONG_TOKEN;
}

SvRequest sv_decode_request(const uint8_t *bytes, size_t count, const SvToken *token) {
    const SvRequest partial = {.kind = SV_REQUEST_PARTIAL}, garbage = {.kind = SV_REQUEST_GARBAGE};
    if (count < SV_HEADER_BYTES)
        return partial;
    SvHeader header = sv_read_header(bytes);
    bool hello = header.type == SV_HELLO;
    if ((!hello && header.type != SV_ACKNOWLEDGEMENT) || header.length > SV_LONGEST_REQUEST)
        return garbage;
    SvRequest request = {.kind = hello ? SV_REQUEST_HELLO : SV_REQUEST_NEXT,
                         .size = SV_HEADER_BYTES + header.length};
    if (count < request.size)
        return partial;
    SvCursor body = {.at = bytes + SV_HEADER_BYTES, .left = header.length};
    if (hello)
        decode_hello(&body, token, &request);
    else
        request.detail = sv_take_u32(&body, SV_DETAIL_COUNT - 1);
    return sv_finished(&body) ? request : garbage;
}

SvStatus sv_decode_verdict(SvCursor body, SvError *error) {
    int version = take_greeting(&body);
    if (!body.broken && version != SV_PROTOCOL_VERSION)
        return sv_fail(error, SV_FAILED,
                       "the job speaks protocol version %d and this viewer %d; build the viewer "
                       "from the job's release",
                       version, SV_PROTOCOL_VERSION);
    SvVerdict verdict = (SvVerdict)sv_take_u32(&body, SV_FULL);
    if (!sv_finished(&body) || verdict == SV_WRONG_VERSION)
        return sv_fail(error, SV_FAILED, "what answers is not a Selvedge job; check the port");
    if (verdict == SV_WRONG_TOKEN)
        return sv_fail(error, SV_FAILED,
                       "the job refused the token; each start of a job makes a new one");
    if (verdict == SV_FULL)
        return sv_fail(error, SV_FAILED, "the job has all the viewers that it takes; close one");
    return SV_OK;
}
