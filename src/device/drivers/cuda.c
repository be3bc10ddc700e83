// NVIDIA's driver API. This file has never run on a GPU.
#include <cuda.h>
#include <dlfcn.h>
#include <stdlib.h>

#include "base/memory.h"
#include "device/drivers/driver.h"

// clang-format off
#define FUNCTIONS(F)                                                                               \
    F(cuInit) F(cuGetErrorName) F(cuDeviceGetCount) F(cuDeviceGet) F(cuDeviceGetName)              \
    F(cuDevicePrimaryCtxRetain) F(cuDevicePrimaryCtxRelease) F(cuCtxSetCurrent)                    \
    F(cuCtxSynchronize) F(cuMemAlloc) F(cuMemFree) F(cuMemcpyHtoD) F(cuMemcpyDtoH)                 \
    F(cuModuleLoadData) F(cuModuleUnload) F(cuModuleGetFunction) F(cuLaunchKernel)
// clang-format on

static struct { FUNCTIONS(SV_DECLARE_FUNCTION) } api;

typedef struct Link {
    CUdevice device;
    CUcontext context;
} Link;

// Any program will do to find out whether the GPU can run ours.
extern const SvDeviceProgram sv_gather_program;

static const char *name_of(CUresult result) {
    const char *name = NULL;
    return api.cuGetErrorName(result, &name) == CUDA_SUCCESS && name ? name : "an unknown error";
}

static void check(CUresult result, const char *doing) {
    if (result != CUDA_SUCCESS)
        sv_fatal("CUDA reported %s while %s; --resume goes on from the last checkpoint",
                 name_of(result), doing);
}

// The process may have several devices open.
static void enter(const Link *link) {
    check(api.cuCtxSetCurrent(link->context), "choosing the GPU");
}

static SvStatus load_library(SvError *error) {
    void *library = dlopen("libcuda.so.1", RTLD_NOW);
    if (!library)
        return sv_fail(error, SV_BAD_INPUT, "this node has no NVIDIA driver (libcuda.so.1)");
#define SV_LOOK_UP(name) dlsym(library, name)
    FUNCTIONS(SV_FIND_FUNCTION)
    return SV_OK;
}

static CUresult try_kernels(const Link *link) {
    CUmodule module;
    CUresult result = api.cuCtxSetCurrent(link->context);
    if (result == CUDA_SUCCESS)
        result = api.cuModuleLoadData(&module, sv_gather_program.images[SV_CUDA]);
    return result == CUDA_SUCCESS ? api.cuModuleUnload(module) : result;
}

// The driver shows only the GPUs in CUDA_VISIBLE_DEVICES, which is how Slurm assigns them.
static SvStatus open_cuda(const SvDeviceDef *def, void **opened, SvDeviceName *name,
                          SvError *error) {
    SV_TRY(load_library(error));
    int count = 0;
    CUresult result = api.cuInit(0);
    if (result == CUDA_SUCCESS)
        result = api.cuDeviceGetCount(&count);
    if (result == CUDA_ERROR_NO_DEVICE || (result == CUDA_SUCCESS && count == 0))
        return sv_fail(error, SV_BAD_INPUT, "the NVIDIA driver shows this job no GPU");
    Link link = {0};
    if (result == CUDA_SUCCESS)
        result = api.cuDeviceGet(&link.device, def->turn % count);
    if (result == CUDA_SUCCESS)
        result = api.cuDeviceGetName(name->text, sizeof name->text, link.device);
    if (result == CUDA_SUCCESS)
        result = api.cuDevicePrimaryCtxRetain(&link.context, link.device);
    if (result != CUDA_SUCCESS)
        return sv_fail(error, SV_BAD_INPUT, "the NVIDIA driver reported %s (%d)", name_of(result),
                       (int)result);
    result = try_kernels(&link);
    if (result != CUDA_SUCCESS) {
        api.cuDevicePrimaryCtxRelease(link.device);
        return sv_fail(error, SV_BAD_INPUT,
                       "%s cannot load the kernels (%s), which need its architecture in "
                       "SELVEDGE_CUDA_ARCHITECTURES and a driver as new as the toolkit",
                       name->text, name_of(result));
    }
    *(Link *)(*opened = sv_allocate(1, sizeof link)) = link;
    return SV_OK;
}

static void close_cuda(void *link) {
    api.cuDevicePrimaryCtxRelease(((Link *)link)->device);
    free(link);
}

static bool allocate(void *link, SvBuffer *buffer) {
    enter(link);
    return api.cuMemAlloc(&buffer->as.address, buffer->bytes) == CUDA_SUCCESS;
}

static void release(void *link, SvBuffer buffer) {
    enter(link);
    check(api.cuMemFree(buffer.as.address), "freeing memory");
}

static void write_buffer(void *link, SvBuffer to, size_t offset, size_t bytes, const void *from) {
    enter(link);
    check(api.cuMemcpyHtoD(to.as.address + offset, from, bytes), "copying to the GPU");
}

static void read_buffer(void *link, SvBuffer from, size_t offset, size_t bytes, void *to) {
    enter(link);
    check(api.cuMemcpyDtoH(to, from.as.address + offset, bytes), "copying from the GPU");
}

static void *load(void *link, const char *image) {
    CUmodule module;
    enter(link);
    check(api.cuModuleLoadData(&module, image), "loading the kernels");
    return module;
}

static void unload(void *link, void *module) {
    enter(link);
    check(api.cuModuleUnload(module), "unloading the kernels");
}

static void *find_kernel(void *link, void *module, const char *name) {
    CUfunction function;
    enter(link);
    check(api.cuModuleGetFunction(&function, module, name), "looking for a kernel");
    return function;
}

static void launch_kernel(void *link, const SvDispatch *launch) {
    void *parameters[1 + SV_MOST_OPERANDS] = {(void *)&launch->count};
    for (int k = 0; k < launch->operand_count; k++)
        parameters[1 + k] = (void *)&launch->operands[k].as;
    enter(link);
    check(api.cuLaunchKernel(launch->kernel.handle, (unsigned)launch->groups, 1, 1, SV_GROUP, 1, 1,
                             0, NULL, parameters, NULL),
          "starting a kernel");
}

static void finish(void *link) {
    enter(link);
    check(api.cuCtxSynchronize(), "running a kernel");
}

const SvDriver sv_cuda_driver = {open_cuda,    close_cuda,  allocate,      release,
                                 write_buffer, read_buffer, load,          unload,
                                 find_kernel,  NULL,        launch_kernel, finish};
