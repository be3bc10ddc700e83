// Good conversations, and both decoders driven over any bytes as their programs drive them. For the
// fuzzers and the unit tests.
#ifndef SV_TESTS_DECODERS_H
#define SV_TESTS_DECODERS_H

#include <stdlib.h>

#include "viz/render/stage.h"

static const SvToken GOOD_TOKEN = {"0123456789abcdef0123456789abcdef"};

static inline void put_good_requests(SvBytes *out) {
    sv_put_hello(out, &GOOD_TOKEN, SV_DEFAULT_DETAIL);
    sv_put_acknowledgement(out, 0);
}

// Two ranks with a square each, a moving obstacle, and a solid of each shape.
static inline void put_good_replies(SvBytes *out) {
    SvArena arena = {0};
    SvMesh square = sv_mesh_sheet(&arena, 1, 1, 2, 2);
    SvSample part = sv_sample_whole(&square, 4);
    SvShownSolid shapes[] = {{SV_PLANE, {0, -1, 0}, {0, 1, 0}, 0},
                             {SV_SPHERE, {1, 2, 3}, {0, 0, 0}, 0.5},
                             {SV_CYLINDER, {0, 0, 0}, {1, 0, 0}, 0.1}};
    sv_put_verdict(out, SV_ADMITTED);
    size_t place = sv_begin_topology(out, &(SvSynopsis){1, 2, 8, 1.5, true}, &part);
    sv_put_topology_part(out, &part, (SvGlobal[]){0, 1, 2, 3});
    sv_put_topology_part(out, &part, (SvGlobal[]){7, 6, 5, 4});
    sv_end_message(out, place);
    place = sv_begin_frame(out, &(SvStepFacts){0.25, 10, 2, 30, 400},
                           &(SvShownSolids){shapes, 3, 3}, &part);
    sv_put_frame_part(out, &part);
    sv_put_frame_part(out, &part);
    sv_end_message(out, place);
    sv_put_end(out, SV_ENDING_STOPPED);
    sv_arena_free(&part.arena);
    sv_arena_free(&arena);
}

static inline void insist(bool condition) {
    if (!condition)
        abort();
}

// Returns how many requests were good.
static inline int decode_requests(const uint8_t *bytes, size_t count) {
    for (int good = 0;; good++) {
        SvRequest request = sv_decode_request(bytes, count, &GOOD_TOKEN);
        // The server's inbox holds no more than this.
        insist(request.kind != SV_REQUEST_PARTIAL || count < SV_HEADER_BYTES + SV_LONGEST_REQUEST);
        if (request.kind == SV_REQUEST_PARTIAL || request.kind == SV_REQUEST_GARBAGE)
            return good;
        insist(request.size <= count && request.detail >= 0 && request.detail < SV_DETAIL_COUNT);
        if (request.kind == SV_REQUEST_HELLO && request.verdict == SV_ADMITTED)
            insist(memmem(bytes, request.size, GOOD_TOKEN.text, SV_TOKEN_LENGTH));
        bytes += request.size;
        count -= request.size;
    }
}

// What goes to OpenGL must name only vertices that are there.
static inline void stage_and_check(const SvSnapshot *snapshot) {
    Stage stage = {.ball.radius = 1};
    stage_set(&stage, snapshot);
    for (size_t t = 0; t < stage.triangles.count; t++)
        for (int k = 0; k < 3; k++)
            insist((size_t)stage.triangles.items[t].v[k] < stage.vertices.count);
    insist(stage.ball.radius > 0 && isfinite(stage.ball.radius) && isfinite(stage.floor));
    stage_destroy(&stage);
}

static inline unsigned sum_of(const uint8_t *bytes, size_t count) {
    unsigned sum = 0;
    while (count > 0)
        sum += bytes[--count];
    return sum;
}

// Returns how many replies were good. Each body gets a block of its own size, so that a sanitizer
// sees any read beyond it.
static inline int decode_replies(const uint8_t *bytes, size_t count, SvSnapshot *snapshot) {
    SvDecoder decoder = {0};
    SvError error;
    int good = 0;
    for (; count >= SV_HEADER_BYTES; good++) {
        SvHeader header = sv_read_header(bytes);
        size_t size = SV_HEADER_BYTES + (size_t)header.length;
        if (sv_check_reply(&decoder, header, &error) != SV_OK || size > count)
            break;
        uint8_t *body =
            memcpy(sv_allocate(header.length, 1), bytes + SV_HEADER_BYTES, header.length);
        SvStatus status = sv_decode_reply(&decoder, header, body, snapshot, &error);
        free(body);
        if (status != SV_OK)
            break;
        // Staging takes a hundred times as long as decoding, so one frame in 16 gets it.
        if (header.type == SV_FRAME && sum_of(bytes, size) % 16 == 0)
            stage_and_check(snapshot);
        bytes += size;
        count -= size;
    }
    return good;
}

#endif
