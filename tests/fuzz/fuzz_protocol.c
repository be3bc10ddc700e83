// For libFuzzer: the viewer's decoder if FUZZ_REPLIES is 1, and the job's if it is 0.
#include "decoders.h"

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t count, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

// Now and then it starts again from a good conversation, so no corpus needs to be kept.
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed) {
    if (seed % 64 == 0) {
        SvBytes good = {0};
        (FUZZ_REPLIES ? put_good_replies : put_good_requests)(&good);
        count = SV_MIN(good.count, room);
        memcpy(bytes, good.items, count);
        free(good.items);
    }
    return LLVMFuzzerMutate(bytes, count, room);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    SvSnapshot snapshot = {0};
    if (FUZZ_REPLIES)
        decode_replies(bytes, count, &snapshot);
    else
        decode_requests(bytes, count);
    sv_snapshot_free(&snapshot);
    return 0;
}
