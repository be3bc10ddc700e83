// OpenCL 1.2, on any device with double precision.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdlib.h>

#include "base/memory.h"
#include "device/drivers/driver.h"

// clang-format off
#define FUNCTIONS(F)                                                                               \
    F(clGetPlatformIDs) F(clGetDeviceIDs) F(clGetDeviceInfo) F(clCreateContext)                    \
    F(clReleaseContext) F(clCreateCommandQueue) F(clReleaseCommandQueue) F(clCreateBuffer)         \
    F(clReleaseMemObject) F(clEnqueueWriteBuffer) F(clEnqueueReadBuffer)                           \
    F(clCreateProgramWithSource) F(clBuildProgram) F(clGetProgramBuildInfo) F(clReleaseProgram)    \
    F(clCreateKernel) F(clReleaseKernel) F(clSetKernelArg) F(clEnqueueNDRangeKernel) F(clFinish)
// clang-format on

static struct { FUNCTIONS(SV_DECLARE_FUNCTION) } api;

typedef struct Link {
    cl_device_id device;
    cl_context context;
    cl_command_queue queue;
} Link;

enum { MOST = 64 }; // platforms, and devices of one

static void check(cl_int result, const char *doing) {
    if (result == CL_MEM_OBJECT_ALLOCATION_FAILURE)
        sv_fatal("the OpenCL device is out of memory; use more GPUs or a smaller mesh");
    if (result != CL_SUCCESS)
        sv_fatal("OpenCL reported error %d while %s; --resume goes on from the last checkpoint",
                 result, doing);
}

static SvStatus load_library(SvError *error) {
    void *library = dlopen("libOpenCL.so.1", RTLD_NOW);
    if (!library)
        return sv_fail(error, SV_BAD_INPUT, "this node has no OpenCL library (libOpenCL.so.1)");
#define SV_LOOK_UP(name) dlsym(library, name)
    FUNCTIONS(SV_FIND_FUNCTION)
    return SV_OK;
}

static bool is_fit(cl_device_id device) {
    cl_device_fp_config doubles = 0;
    size_t group = 0;
    api.clGetDeviceInfo(device, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
    api.clGetDeviceInfo(device, CL_DEVICE_MAX_WORK_GROUP_SIZE, sizeof group, &group, NULL);
    return doubles != 0 && group >= SV_GROUP;
}

// From the first platform that has any of that type, since two may show the same card.
static cl_device_id choose(cl_device_type type, int turn) {
    cl_platform_id platforms[MOST];
    cl_uint platform_count = 0;
    api.clGetPlatformIDs(MOST, platforms, &platform_count);
    for (cl_uint p = 0; p < SV_MIN(platform_count, MOST); p++) {
        cl_device_id devices[MOST];
        cl_uint count = 0;
        int fit = 0;
        api.clGetDeviceIDs(platforms[p], type, MOST, devices, &count);
        for (cl_uint d = 0; d < SV_MIN(count, MOST); d++)
            if (is_fit(devices[d]))
                devices[fit++] = devices[d];
        if (fit > 0)
            return devices[turn % fit];
    }
    return NULL;
}

static SvStatus open_opencl(const SvDeviceDef *def, void **opened, SvDeviceName *name,
                            SvError *error) {
    SV_TRY(load_library(error));
    Link link = {.device = choose(CL_DEVICE_TYPE_GPU, def->turn)};
    if (!link.device && !def->only_gpu)
        link.device = choose(CL_DEVICE_TYPE_ALL, def->turn);
    if (!link.device)
        return sv_fail(error, SV_BAD_INPUT, "OpenCL shows this job no %s with double precision",
                       def->only_gpu ? "GPU" : "device");
    api.clGetDeviceInfo(link.device, CL_DEVICE_NAME, sizeof name->text - 1, name->text, NULL);
    cl_int result;
    link.context = api.clCreateContext(NULL, 1, &link.device, NULL, NULL, &result);
    if (link.context)
        link.queue = api.clCreateCommandQueue(link.context, link.device, 0, &result);
    if (!link.queue) {
        if (link.context)
            api.clReleaseContext(link.context);
        return sv_fail(error, SV_BAD_INPUT, "OpenCL reported error %d for %s", result, name->text);
    }
    *(Link *)(*opened = sv_allocate(1, sizeof link)) = link;
    return SV_OK;
}

static void close_opencl(void *opened) {
    Link *link = opened;
    api.clReleaseCommandQueue(link->queue);
    api.clReleaseContext(link->context);
    free(link);
}

static bool allocate(void *link, SvBuffer *buffer) {
    buffer->as.pointer =
        api.clCreateBuffer(((Link *)link)->context, CL_MEM_READ_WRITE, buffer->bytes, NULL, NULL);
    return buffer->as.pointer;
}

static void release(void *link, SvBuffer buffer) {
    (void)link;
    api.clReleaseMemObject(buffer.as.pointer);
}

static void write_buffer(void *link, SvBuffer to, size_t offset, size_t bytes, const void *from) {
    check(api.clEnqueueWriteBuffer(((Link *)link)->queue, to.as.pointer, CL_TRUE, offset, bytes,
                                   from, 0, NULL, NULL),
          "copying to the device");
}

static void read_buffer(void *link, SvBuffer from, size_t offset, size_t bytes, void *to) {
    check(api.clEnqueueReadBuffer(((Link *)link)->queue, from.as.pointer, CL_TRUE, offset, bytes,
                                  to, 0, NULL, NULL),
          "copying from the device");
}

static void *load(void *opened, const char *image) {
    const Link *link = opened;
    cl_int result;
    cl_program program = api.clCreateProgramWithSource(link->context, 1, &image, NULL, &result);
    check(result, "reading the kernels");
    if (api.clBuildProgram(program, 1, &link->device, "-w", NULL, NULL) == CL_SUCCESS)
        return program;
    size_t size = 0;
    api.clGetProgramBuildInfo(program, link->device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = sv_allocate(size + 1, 1);
    api.clGetProgramBuildInfo(program, link->device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    sv_fatal("OpenCL cannot compile the kernels; use another --device. It says: %s", log);
}

static void unload(void *link, void *module) {
    (void)link;
    api.clReleaseProgram(module);
}

static void *find_kernel(void *link, void *module, const char *name) {
    (void)link;
    cl_int result;
    cl_kernel kernel = api.clCreateKernel(module, name, &result);
    check(result, "looking for a kernel");
    return kernel;
}

static void drop_kernel(void *link, void *kernel) {
    (void)link;
    api.clReleaseKernel(kernel);
}

static void launch_kernel(void *link, const SvDispatch *launch) {
    cl_kernel kernel = launch->kernel.handle;
    check(api.clSetKernelArg(kernel, 0, sizeof launch->count, &launch->count), "passing a count");
    for (int k = 0; k < launch->operand_count; k++) {
        const SvOperand *operand = &launch->operands[k];
        size_t size = operand->type == SV_BUFFER ? sizeof(void *) : operand->bytes;
        check(api.clSetKernelArg(kernel, 1 + (cl_uint)k, size, &operand->as), "passing an operand");
    }
    size_t group = SV_GROUP, items = group * (size_t)launch->groups;
    check(api.clEnqueueNDRangeKernel(((Link *)link)->queue, kernel, 1, NULL, &items, &group, 0,
                                     NULL, NULL),
          "starting a kernel");
}

static void finish(void *link) {
    check(api.clFinish(((Link *)link)->queue), "running a kernel");
}

const SvDriver sv_opencl_driver = {open_opencl,  close_opencl, allocate,      release,
                                   write_buffer, read_buffer,  load,          unload,
                                   find_kernel,  drop_kernel,  launch_kernel, finish};
