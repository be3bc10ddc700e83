// A scene, whose first line is an override. What is accepted must be written and read unchanged.
#include "fuzz.h"
#include "scene/scene.h"

static void require_round_trip(const SvScene *scene) {
    SvError error;
    SvScene *copy = NULL;
    char *text = sv_scene_to_yaml(scene);
    write_input("copy.yaml", text, strlen(text));
    REQUIRE(sv_scene_read("copy.yaml", 0, NULL, &copy, &error) == SV_OK);
    char *again = sv_scene_to_yaml(copy);
    REQUIRE(strcmp(text, again) == 0);
    free(text);
    free(again);
    sv_scene_free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = memchr(data, '\n', size);
    if (!end)
        return 0;
    size_t length = (size_t)(end - data);
    char *setting = strndup((const char *)data, length);
    SvError error;
    SvScene *scene = NULL;
    write_input("scene.yaml", end + 1, size - length - 1);
    SvStatus status =
        sv_scene_read("scene.yaml", length > 0, (const char *[]){setting}, &scene, &error);
    if (is_accepted(status, &error, ":"))
        require_round_trip(scene);
    sv_scene_free(scene);
    free(setting);
    return 0;
}
