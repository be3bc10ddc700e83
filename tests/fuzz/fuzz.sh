#!/usr/bin/env bash
# fuzz.sh [SECONDS]: fuzzes the job's decoder, then the viewer's, each for that long. Needs clang.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

seconds=${1:-60}
out=build/fuzz
sources=(src/base/{error,memory}.c src/mesh/{mesh,graph}.c src/scene/motion.c
    src/stream/{protocol,snapshot,sample,thinning}.c viz/hull.c viz/render/{stage,solids,palette}.c)
flags=(-std=c11 -D_GNU_SOURCE -O1 -g -I. -Isrc -Iinclude -fno-sanitize-recover=all
    "-fsanitize=fuzzer,address,undefined")

mkdir -p "$out"
replies=0
for decoder in job viewer; do
    clang "${flags[@]}" -DFUZZ_REPLIES=$((replies++)) tests/fuzz/fuzzer.c "${sources[@]}" -lm -o "$out/$decoder"
    "$out/$decoder" -max_total_time="$seconds" -max_len=2048 -malloc_limit_mb=64 \
        -artifact_prefix="$out/" 2>"$out/$decoder.log" || {
        tail -n 40 "$out/$decoder.log"
        exit 1
    }
    echo "$decoder: $(grep DONE "$out/$decoder.log")"
done
