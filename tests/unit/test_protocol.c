// The bytes of the viewer protocol, and addresses.
#include "unit.h"

#include "stream/endpoint.h"
#include "tests/fuzz/decoders.h"

static void bytes_are_little_endian(void **state) {
    (void)state;
    SvBytes bytes = {0};
    sv_put_acknowledgement(&bytes, 4);
    sv_put_f64(&bytes, -2.5);
    const uint8_t expected[] = {2, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x04, 0xC0};
    assert_int_equal(bytes.count, sizeof expected);
    assert_memory_equal(bytes.items, expected, sizeof expected);
    free(bytes.items);
}

static void a_conversation_reads_back(void **state) {
    (void)state;
    SvBytes bytes = {0};
    SvSnapshot snapshot = {0};
    put_good_replies(&bytes);
    assert_int_equal(decode_replies(bytes.items, bytes.count, &snapshot), 4);
    assert_int_equal(snapshot.cloth.vertex_count, 8);
    assert_int_equal(snapshot.input[4], 7);
    assert_int_equal(snapshot.rank[4], 1);
    assert_near(snapshot.cloth.positions[7].x, 0.5, 1e-15);
    assert_near(snapshot.obstacles.positions[0].z, -0.5, 1e-15);
    assert_near(snapshot.solids.items[1].point.z, 3, 0);
    assert_int_equal(snapshot.step.contacts, 400);
    sv_snapshot_free(&snapshot);
    free(bytes.items);
}

// Each message in turn claims, and has, every wrong length up to a little too long.
static void a_message_of_the_wrong_length_is_refused(void **state) {
    (void)state;
    SvBytes good = {0}, bad = {0};
    SvSnapshot snapshot = {0};
    put_good_replies(&good);
    size_t start = 0;
    for (int message = 0; message < 4; message++) {
        size_t length = sv_read_header(good.items + start).length;
        for (size_t wrong = 0; wrong < length + 9; wrong++) {
            bad.count = 0;
            sv_put_bytes(&bad, good.items, good.count);
            memset(sv_extend(&bad, 9), 0, 9);
            bad.count = start + SV_HEADER_BYTES + wrong;
            sv_end_message(&bad, start);
            assert_int_equal(decode_replies(bad.items, bad.count, &snapshot),
                             message + (wrong == length));
        }
        start += SV_HEADER_BYTES + length;
    }
    sv_snapshot_free(&snapshot);
    free(good.items);
    free(bad.items);
}

static void no_changed_byte_upsets_a_decoder(void **state) {
    (void)state;
    SvBytes requests = {0}, replies = {0};
    SvSnapshot snapshot = {0};
    put_good_requests(&requests);
    put_good_replies(&replies);
    assert_int_equal(decode_requests(requests.items, requests.count), 2);
    int refused = 0;
    for (size_t k = 0; k < requests.count; k++) {
        requests.items[k] ^= 0x40;
        SvRequest hello = sv_decode_request(requests.items, requests.count, &GOOD_TOKEN);
        assert_true(hello.verdict != SV_ADMITTED ||
                    decode_requests(requests.items, requests.count) < 2);
        requests.items[k] ^= 0x40;
    }
    for (size_t k = 0; k < replies.count; k++) {
        replies.items[k] ^= 0x41;
        refused += decode_replies(replies.items, replies.count, &snapshot) < 4;
        replies.items[k] ^= 0x41;
    }
    assert_true(refused > (int)replies.count / 4);
    sv_snapshot_free(&snapshot);
    free(requests.items);
    free(replies.items);
}

static void a_diverged_cloth_can_still_be_sent(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh square = sv_mesh_sheet(&arena, 1, 1, 2, 2);
    SvSample part = sv_sample_whole(&square, 4);
    part.mesh.positions[0] = (SvVec3){NAN, INFINITY, -1e300};
    SvBytes bytes = {0};
    SvSnapshot snapshot = {0};
    sv_put_verdict(&bytes, SV_ADMITTED);
    size_t place =
        sv_begin_topology(&bytes, &(SvSynopsis){.rank_count = 1, .total_vertices = 4}, &part);
    sv_put_topology_part(&bytes, &part, (SvGlobal[]){0, 1, 2, 3});
    sv_end_message(&bytes, place);
    place =
        sv_begin_frame(&bytes, &(SvStepFacts){.steps_per_second = NAN}, &(SvShownSolids){0}, NULL);
    sv_put_frame_part(&bytes, &part);
    sv_end_message(&bytes, place);
    assert_int_equal(decode_replies(bytes.items, bytes.count, &snapshot), 3);
    assert_near(snapshot.cloth.positions ? snapshot.cloth.positions[1].x : NAN, 0.5, 1e-15);
    sv_snapshot_free(&snapshot);
    free(bytes.items);
    sv_arena_free(&part.arena);
    sv_arena_free(&arena);
}

static void addresses_are_read_or_refused(void **state) {
    (void)state;
    static const char *const good[][2] = {
        {"0", "127.0.0.1:0"}, {"node-1.hpc:65535", "node-1.hpc:65535"}, {"[::1]:80", "[::1]:80"}};
    static const char *const bad[] = {"", ":1", "a:", "65536", "-1", "1x", "a b:1", "-a:1", "[]:1"};
    SvEndpoint endpoint;
    SvError error;
    for (size_t k = 0; k < sizeof good / sizeof *good; k++) {
        assert_int_equal(sv_parse_endpoint(good[k][0], &endpoint, &error), SV_OK);
        SvPath text = sv_endpoint_text(&endpoint);
        assert_string_equal(text.text, good[k][1]);
        assert_int_equal(sv_is_loopback(&endpoint.host), k != 1);
    }
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        assert_int_equal(sv_parse_endpoint(bad[k], &endpoint, &error), SV_BAD_INPUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_are_little_endian),
        cmocka_unit_test(a_conversation_reads_back),
        cmocka_unit_test(a_message_of_the_wrong_length_is_refused),
        cmocka_unit_test(no_changed_byte_upsets_a_decoder),
        cmocka_unit_test(a_diverged_cloth_can_still_be_sent),
        cmocka_unit_test(addresses_are_read_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
