// Calls the library wrongly, and from several threads. It prints each expectation that fails.

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include <terrella.h>

static int failures;

#define HOLDS(claim) ((claim) ? 0 : (failures++, printf("line %d: %s (%s)\n", __LINE__, #claim, terrella_last_error())))
#define WORKS(call) HOLDS((call) == TERRELLA_STATUS_OK)
#define FAILS(call, code, words) HOLDS((call) == TERRELLA_STATUS_##code && strstr(terrella_last_error(), words))

static const TerrellaVec3 ZERO = {0, 0, 0}, ABOVE = {0, 9, 0}, DOWN = {0, -1, 0}, NOWHERE = {NAN, 0, 0};

static void nulls(TerrellaWorld *world) {
    TerrellaWorld *none = world;
    TerrellaKey key = {0};
    uint64_t viewer;
    size_t count;
    FAILS(terrella_world_from_preset(NULL, 0, &none), NULL_POINTER, "`name`");
    HOLDS(none == NULL);
    FAILS(terrella_world_from_file("x", 0, NULL), NULL_POINTER, "`out`");
    FAILS(terrella_world_from_toml("", NULL, 0, &none), NULL_POINTER, "`folder`");
    FAILS(terrella_save_open(NULL, 0, &none), NULL_POINTER, "`path`");
    FAILS(terrella_save_create(world, NULL), NULL_POINTER, "`path`");
    FAILS(terrella_viewer_add(NULL, ZERO, 0, 2, &viewer), NULL_POINTER, "`world`");
    FAILS(terrella_viewer_add(world, ZERO, 0, 2, NULL), NULL_POINTER, "`out`");
    FAILS(terrella_update(world, 0, NULL), NULL_POINTER, "`out`");
    FAILS(terrella_changed_chunks(world, NULL, 5, &count), NULL_POINTER, "`changes`");
    FAILS(terrella_changed_colliders(world, NULL, 0, NULL), NULL_POINTER, "`count`");
    FAILS(terrella_chunk(world, key, ZERO, NULL), NULL_POINTER, "`mesh`");
    FAILS(terrella_triangles_in(world, ZERO, ABOVE, ZERO, NULL), NULL_POINTER, "`triangles`");
    FAILS(terrella_raycast(NULL, ABOVE, DOWN, 20, NULL), NULL_POINTER, "`world`");
    FAILS(terrella_add(world, ZERO, 1, NULL), NULL_POINTER, "`material`");
    FAILS(terrella_edit(world, NULL), NULL_POINTER, "`json`");
    FAILS(terrella_undo(world, NULL), NULL_POINTER, "`done`");
    terrella_world_free(NULL);
}

static void bad_values(TerrellaWorld *world) {
    TerrellaWorld *none;
    TerrellaProgress progress;
    TerrellaVec3 ground;
    TerrellaMesh mesh = {0};
    TerrellaTriangles shape = {0};
    TerrellaHit hit;
    bool ready;
    uint64_t viewer;
    FAILS(terrella_world_from_preset("pluto", 0, &none), BAD_WORLD, "asteroid");
    FAILS(terrella_world_from_preset("\xff", 0, &none), BAD_ARGUMENT, "UTF-8");
    FAILS(terrella_world_from_preset("flat", 100000, &none), BAD_ARGUMENT, "512");
    FAILS(terrella_world_from_toml("radius = -1", "", 0, &none), BAD_WORLD, "radius");
    FAILS(terrella_save_open("missing.terrella", 0, &none), SAVE_FAILED, "missing.terrella");
    FAILS(terrella_save_flush(world), SAVE_FAILED, "no save");
    FAILS(terrella_viewer_add(world, ZERO, 7, 2, &viewer), BAD_ARGUMENT, "`needs`");
    FAILS(terrella_viewer_add(world, ZERO, 0, 99, &viewer), BAD_ARGUMENT, "99");
    FAILS(terrella_viewer_move(world, 99, ZERO), NOT_FOUND, "99");
    FAILS(terrella_update(world, NAN, &progress), BAD_ARGUMENT, "`seconds`");
    FAILS(terrella_ground(world, 91, 0, &ground), BAD_ARGUMENT, "latitude");
    FAILS(terrella_dig(world, ZERO, NAN), BAD_EDIT, "radius");
    FAILS(terrella_add(world, ZERO, 1, "cheese"), BAD_EDIT, "cheese");
    FAILS(terrella_edit(world, "{\"op\": \"melt\"}"), BAD_EDIT, "melt");
    FAILS(terrella_chunk(world, (TerrellaKey){999, {0, 0, 0}}, ZERO, &mesh), NOT_FOUND, "999");
    FAILS(terrella_triangles_in(world, ZERO, (TerrellaVec3){1e6, 1, 1}, ZERO, &shape), BAD_ARGUMENT, "1024");
    FAILS(terrella_triangles_in(world, ZERO, ABOVE, NOWHERE, &shape), BAD_ARGUMENT, "`origin`");
    FAILS(terrella_chunk(world, (TerrellaKey){0}, NOWHERE, &mesh), BAD_ARGUMENT, "`origin`");
    FAILS(terrella_has_colliders(world, NOWHERE, ZERO, &ready), BAD_ARGUMENT, "`min`");
    FAILS(terrella_has_colliders(world, ABOVE, ZERO, &ready), BAD_ARGUMENT, "`min` is above");
    FAILS(terrella_raycast(world, ABOVE, ZERO, 20, &hit), BAD_ARGUMENT, "`direction`");
    FAILS(terrella_raycast(world, ABOVE, DOWN, NAN, &hit), BAD_ARGUMENT, "`max_distance`");
    FAILS(terrella_raycast(world, ABOVE, DOWN, -1, &hit), BAD_ARGUMENT, "`max_distance`");
    FAILS(terrella_dig(world, (TerrellaVec3){1e300, 0, 0}, 1), BAD_EDIT, "[1e300, 0.0, 0.0]");
    FAILS(terrella_save_create(world, ""), SAVE_FAILED, "names no file");
}

// A short buffer is left alone, and loses no change.
static void short_buffers(TerrellaWorld *world) {
    static TerrellaChange changes[999];
    char name[2] = {'a', 'b'};
    size_t needed, count;
    uint64_t viewer;
    bool ready;
    FAILS(terrella_material_name(world, 0, name, 2, &count), SHORT_BUFFER, "room for 2");
    HOLDS(count > 2 && name[0] == 'a');
    WORKS(terrella_viewer_add(world, ABOVE, TERRELLA_NEEDS_COLLIDERS, 1.1, &viewer));
    WORKS(terrella_settle(world));
    WORKS(terrella_has_colliders(world, ZERO, ABOVE, &ready));
    FAILS(terrella_changed_colliders(world, changes, 1, &needed), SHORT_BUFFER, "room for 1");
    WORKS(terrella_changed_colliders(world, changes, 999, &count));
    HOLDS(ready && count == needed && !changes[0].gone);
    WORKS(terrella_changed_colliders(world, NULL, 0, &count));
    WORKS(terrella_viewer_remove(world, viewer));
    WORKS(terrella_changed_colliders(world, changes, 999, &count));
    HOLDS(count == needed && changes[0].gone);
}

static void *dig_and_look(void *world) {
    TerrellaHit hit;
    for (int count = 0; count < 10; count++) {
        if (terrella_dig(world, ZERO, 3) || terrella_raycast(world, ABOVE, DOWN, 20, &hit) || hit.distance < 11.9) return world;
    }
    return NULL;
}

static void threads(TerrellaWorld *world) {
    pthread_t both[2];
    void *fault;
    for (int at = 0; at < 2; at++) pthread_create(&both[at], NULL, dig_and_look, world);
    for (int at = 0; at < 2; at++) HOLDS(pthread_join(both[at], &fault) == 0 && fault == NULL);
}

int main(void) {
    TerrellaWorld *world;
    TerrellaInfo info;
    bool done;
    WORKS(terrella_world_from_preset("flat", 1, &world));
    nulls(world);
    bad_values(world);
    short_buffers(world);
    WORKS(terrella_save_create(world, "yard.terrella"));
    FAILS(terrella_save_create(world, "yard.terrella"), SAVE_FAILED, "yard.terrella");
    threads(world);
    WORKS(terrella_undo(world, &done));
    terrella_world_free(world);

    WORKS(terrella_save_open("yard.terrella", 1, &world));
    WORKS(terrella_info(world, &info));
    HOLDS(done && info.edit_count == 19 && info.radius == 0);
    terrella_world_free(world);
    return failures;
}
