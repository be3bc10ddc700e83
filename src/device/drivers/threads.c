// The process's own cores as a device, for kernels that have a version for the host.
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "device/drivers/driver.h"

static SvStatus open_threads(const SvDeviceDef *def, void **link, SvDeviceName *name,
                             SvError *error) {
    (void)error;
    int *threads = *link = sv_allocate(1, sizeof *threads);
    *threads = def->threads;
    *name = (SvDeviceName){"the CPU"};
    return SV_OK;
}

static bool allocate(void *link, SvBuffer *buffer) {
    (void)link;
    buffer->as.pointer = sv_allocate(buffer->bytes, 1);
    return true;
}

static void release(void *link, SvBuffer buffer) {
    (void)link;
    free(buffer.as.pointer);
}

static void write_buffer(void *link, SvBuffer to, size_t offset, size_t bytes, const void *from) {
    (void)link;
    memcpy((char *)to.as.pointer + offset, from, bytes);
}

static void read_buffer(void *link, SvBuffer from, size_t offset, size_t bytes, void *to) {
    (void)link;
    memcpy(to, (const char *)from.as.pointer + offset, bytes);
}

static void launch_kernel(void *link, const SvDispatch *launch) {
    int threads = launch->groups > 1 ? *(const int *)link : 1;
    SV_IN_PARALLEL (share, threads)
        launch->kernel.on_host(launch->count, sv_share_of(launch->groups, share, threads),
                               launch->operands);
}

static void finish(void *link) {
    (void)link;
}

const SvDriver sv_threads_driver = {.open = open_threads,
                                    .close = free,
                                    .allocate = allocate,
                                    .release = release,
                                    .write = write_buffer,
                                    .read = read_buffer,
                                    .launch = launch_kernel,
                                    .finish = finish};
