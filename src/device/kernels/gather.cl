#include "device/kernels/dialect.h"

// Packs the listed items, of `width` words each.
SV_KERNEL(gather, SV_IN(int, list), SV_IN(int, items), SV_OUT(int, parcel), SV_VALUE(int, width)) {
    int k = SV_ITEM;
    if (k < count)
        parcel[k] = items[list[k / width] * width + k % width];
}
