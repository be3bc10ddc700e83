#include "device/device.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "device/drivers/driver.h"

typedef struct Module {
    const SvDeviceProgram *program;
    void *handle;
} Module;

struct SvDevice {
    SvDeviceKind kind;
    const SvDriver *driver;
    void *link;
    SvDeviceName name;
    SV_LIST(SvBuffer) buffers;
    SV_LIST(Module) modules;
    SV_LIST(SvKernel) kernels;
    SvMeter *meter;
};

static const SvDriver *const DRIVERS[SV_KIND_COUNT] = {
    [SV_THREADS] = &sv_threads_driver,
#ifdef SV_WITH_CUDA
    [SV_CUDA] = &sv_cuda_driver,
#endif
#ifdef SV_WITH_OPENCL
    [SV_OPENCL] = &sv_opencl_driver,
#endif
#ifdef SV_WITH_GLSL
    [SV_GLSL] = &sv_glsl_driver,
#endif
};

const char *sv_device_kind_name(SvDeviceKind kind) {
    static const char *const NAMES[SV_KIND_COUNT] = {"cpu", "cuda", "opencl", "glsl"};
    return NAMES[kind];
}

// A driver's compiler may install its own handlers, which would swallow the request for a
// checkpoint.
static SvStatus open_keeping_signals(SvDevice *device, const SvDeviceDef *def, SvError *error) {
    static const int SIGNALS[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGUSR1, SIGUSR2};
    enum { COUNT = sizeof SIGNALS / sizeof *SIGNALS };
    struct sigaction actions[COUNT];
    sigset_t blocked, before;
    sigemptyset(&blocked);
    for (int k = 0; k < COUNT; k++) {
        sigaction(SIGNALS[k], NULL, &actions[k]);
        sigaddset(&blocked, SIGNALS[k]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    SvStatus status = device->driver->open(def, &device->link, &device->name, error);
    for (int k = 0; k < COUNT; k++)
        sigaction(SIGNALS[k], &actions[k], NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

SvStatus sv_device_open(const SvDeviceDef *def, SvDevice **device, SvError *error) {
    *device = NULL;
    if (!DRIVERS[def->kind])
        return sv_fail(error, SV_BAD_INPUT, "this program was built without it");
    SvDevice opened = {.kind = def->kind, .driver = DRIVERS[def->kind]};
    SV_TRY(open_keeping_signals(&opened, def, error));
    *device = sv_allocate(1, sizeof opened);
    **device = opened;
    return SV_OK;
}

void sv_device_close(SvDevice *device) {
    if (!device)
        return;
    const SvDriver *driver = device->driver;
    driver->finish(device->link);
    for (size_t k = 0; k < device->buffers.count; k++)
        driver->release(device->link, device->buffers.items[k]);
    for (size_t k = 0; driver->drop_kernel && k < device->kernels.count; k++)
        driver->drop_kernel(device->link, device->kernels.items[k].handle);
    for (size_t k = 0; k < device->modules.count; k++)
        driver->unload(device->link, device->modules.items[k].handle);
    driver->close(device->link);
    free(device->buffers.items);
    free(device->modules.items);
    free(device->kernels.items);
    free(device);
}

SvDeviceKind sv_device_kind(const SvDevice *device) {
    return device->kind;
}

const char *sv_device_name(const SvDevice *device) {
    return device->name.text;
}

SvBuffer sv_buffer(SvDevice *device, const void *items, size_t count, size_t size) {
    enum { SMALLEST = 64 }; // no driver takes an empty one
    SvBuffer buffer = {.bytes = SV_MAX(count * size, SMALLEST)};
    if (!device->driver->allocate(device->link, &buffer))
        sv_fatal("%s is out of memory while asking for %.0f MiB; use more GPUs or a smaller mesh",
                 device->name.text, (double)buffer.bytes / (1 << 20));
    SV_PUSH(device->buffers, buffer);
    void *zeros = items ? NULL : sv_allocate(count, size);
    sv_upload(device, buffer, 0, items ? items : zeros, count, size);
    free(zeros);
    return buffer;
}

void sv_buffer_free(SvDevice *device, SvBuffer *buffer) {
    for (size_t k = 0; buffer->bytes > 0 && k < device->buffers.count; k++) {
        if (device->buffers.items[k].as.address != buffer->as.address)
            continue;
        device->driver->finish(device->link);
        device->driver->release(device->link, *buffer);
        device->buffers.items[k] = device->buffers.items[--device->buffers.count];
        *buffer = (SvBuffer){0};
    }
}

void sv_buffer_reserve(SvDevice *device, SvBuffer *buffer, size_t count, size_t size) {
    if (buffer->bytes > 0 && buffer->bytes >= count * size)
        return;
    size_t roomy = buffer->bytes > 0 ? count + count / 2 : count;
    sv_buffer_free(device, buffer);
    *buffer = sv_buffer(device, NULL, roomy, size);
}

void sv_buffer_set(SvDevice *device, SvBuffer *buffer, const void *items, size_t count,
                   size_t size) {
    sv_buffer_reserve(device, buffer, count, size);
    sv_upload(device, *buffer, 0, items, count, size);
}

static double begin_transfer(const SvDevice *device) {
    device->driver->finish(device->link);
    return sv_clock();
}

static void end_transfer(const SvDevice *device, double begun, size_t bytes) {
    if (!device->meter)
        return;
    device->meter->transfers++;
    device->meter->bytes += (double)bytes;
    device->meter->transfer_seconds += sv_clock() - begun;
}

void sv_upload(SvDevice *device, SvBuffer to, size_t first, const void *items, size_t count,
               size_t size) {
    if (count == 0)
        return;
    double begun = begin_transfer(device);
    device->driver->write(device->link, to, first * size, count * size, items);
    end_transfer(device, begun, count * size);
}

void sv_download(SvDevice *device, SvBuffer from, size_t first, void *items, size_t count,
                 size_t size) {
    if (count == 0)
        return;
    double begun = begin_transfer(device);
    device->driver->read(device->link, from, first * size, count * size, items);
    end_transfer(device, begun, count * size);
}

static void *module_of(SvDevice *device, const SvDeviceProgram *program) {
    for (size_t k = 0; k < device->modules.count; k++)
        if (device->modules.items[k].program == program)
            return device->modules.items[k].handle;
    Module module = {program, device->driver->load(device->link, program->images[device->kind])};
    SV_PUSH(device->modules, module);
    return module.handle;
}

SvKernel sv_kernel(SvDevice *device, const SvDeviceProgram *program, const char *name,
                   SvHostKernel *on_host) {
    SvKernel kernel = {device, NULL, on_host};
    if (device->kind == SV_THREADS)
        return kernel;
    kernel.handle = device->driver->find_kernel(device->link, module_of(device, program), name);
    SV_PUSH(device->kernels, kernel);
    return kernel;
}

void sv_device_launch(SvKernel kernel, SvIndex count, const SvOperand *operands,
                      int operand_count) {
    SvDevice *device = kernel.device;
    if (count == 0)
        return;
    SvDispatch launch = {kernel, count, (count + SV_GROUP - 1) / SV_GROUP, operands, operand_count};
    device->driver->launch(device->link, &launch);
    if (device->meter)
        device->meter->launches++;
}

void sv_device_finish(SvDevice *device) {
    device->driver->finish(device->link);
}

SvMeter *sv_device_charge(SvDevice *device, SvMeter *meter) {
    SvMeter *before = device->meter;
    device->meter = meter;
    return before;
}
