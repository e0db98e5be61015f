// Stands in for the Vulkan loader, and passes every call on to the real one. While a file of one of the names below is in
// the working folder, it acts as some other driver does. It declares only what it needs of Vulkan's types.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { SUBOPTIMAL = 1000001003, OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4, SURFACE_LOST = -1000000000 };
enum { PORTABILITY_FEATURES = 1000163000, D32_SFLOAT = 126 };
static const char PORTABILITY[] = "VK_KHR_portability_subset";

typedef struct Link { int32_t type; struct Link *next; } Link;
typedef struct { Link link; uint32_t others[6], mutable_comparison_samplers, more[8]; } Portability;
typedef struct { char name[256]; uint32_t version; } Extension;
typedef struct {
    int32_t type; Link *next; uint32_t flags, queue_count; void *queues;
    uint32_t layer_count; void *layers; uint32_t extension_count; const char **extensions; void *features;
} DeviceInfo;

static int has(const char *fault) { return access(fault, F_OK) == 0; }

static void note(const char *line) {
    FILE *file = fopen("calls", "a");
    fprintf(file, "%s\n", line);
    fclose(file);
}

// Takes the features of the portability subset out of a chain, since the real driver does not know them.
static Portability *take_portability(Link **chain) {
    for (; *chain; chain = &(*chain)->next) {
        Link *link = *chain;
        if (link->type == PORTABILITY_FEATURES) return *chain = link->next, (Portability *)link;
    }
    return NULL;
}

#define STAND_IN(name, ...) static int (*real_##name)(__VA_ARGS__); static int name(__VA_ARGS__)

STAND_IN(vkQueueSubmit2, void *queue, uint32_t count, void *submits, void *fence) {
    return has("device-lost") ? DEVICE_LOST : real_vkQueueSubmit2(queue, count, submits, fence);
}

STAND_IN(vkQueuePresentKHR, void *queue, void *info) {
    int result = real_vkQueuePresentKHR(queue, info);
    note("present");
    return has("surface-lost") ? SURFACE_LOST : has("suboptimal") && result == 0 ? SUBOPTIMAL : result;
}

STAND_IN(vkCreateSwapchainKHR, void *device, void *info, void *allocator, void *swapchain) {
    note("swapchain");
    return real_vkCreateSwapchainKHR(device, info, allocator, swapchain);
}

STAND_IN(vkCreateImage, void *device, void *info, void *allocator, void *image) {
    return has("memory-full") ? OUT_OF_DEVICE_MEMORY : real_vkCreateImage(device, info, allocator, image);
}

STAND_IN(vkGetPhysicalDeviceFormatProperties, void *physical, int format, uint32_t features[3]) {
    real_vkGetPhysicalDeviceFormatProperties(physical, format, features);
    if (has("no-depth") && format == D32_SFLOAT) features[1] = 1;
    return 0;
}

STAND_IN(vkEnumerateDeviceExtensionProperties, void *physical, const char *layer, uint32_t *count, Extension *list) {
    int result = real_vkEnumerateDeviceExtensionProperties(physical, layer, count, list);
    if (has("portable") && list) strcpy(list[*count - 1].name, PORTABILITY);
    return result;
}

STAND_IN(vkGetPhysicalDeviceFeatures2, void *physical, Link *features) {
    Portability *subset = take_portability(&features->next);
    if (subset) subset->mutable_comparison_samplers = !has("no-comparison");
    return real_vkGetPhysicalDeviceFeatures2(physical, features);
}

STAND_IN(vkCreateDevice, void *physical, const DeviceInfo *given, void *allocator, void *device) {
    DeviceInfo info = *given;
    Portability *subset = take_portability(&info.next);
    int is_enabled = info.extension_count && !strcmp(info.extensions[info.extension_count - 1], PORTABILITY);
    if (is_enabled && subset && subset->mutable_comparison_samplers) note("portability features");
    info.extension_count -= is_enabled;
    return real_vkCreateDevice(physical, &info, allocator, device);
}

static void *in_place_of(const char *name, void *real);
static void *(*real_vkGetDeviceProcAddr)(void *, const char *);

static void *vkGetDeviceProcAddr(void *device, const char *name) {
    return in_place_of(name, real_vkGetDeviceProcAddr(device, name));
}

static void *in_place_of(const char *name, void *real) {
#define SWAP(function) if (real && !strcmp(name, #function)) return real_##function = real, function;
    SWAP(vkGetDeviceProcAddr) SWAP(vkQueueSubmit2) SWAP(vkQueuePresentKHR) SWAP(vkCreateSwapchainKHR) SWAP(vkCreateImage)
    SWAP(vkGetPhysicalDeviceFormatProperties) SWAP(vkEnumerateDeviceExtensionProperties)
    SWAP(vkGetPhysicalDeviceFeatures2) SWAP(vkCreateDevice)
    return real;
}

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    void *(*real)(void *, const char *) = dlsym(dlopen(REAL_LOADER, RTLD_NOW), "vkGetInstanceProcAddr");
    return in_place_of(name, real(instance, name));
}
