// Makes a small planet, digs a pit, fetches its chunks and colliders as a game would, and saves it.
//
//     cc dig.c $(pkg-config --cflags --libs terrella) -o dig && ./dig pit.terrella

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <terrella.h>

static void check(TerrellaStatus status) {
    if (status != TERRELLA_STATUS_OK) {
        fprintf(stderr, "error %d: %s\n", (int)status, terrella_last_error());
        exit(1);
    }
}

// A buffer with room for `count` items, in place of `buffer`.
static void *grown(void *buffer, size_t *capacity, size_t count, size_t item_size) {
    if (count > *capacity) {
        buffer = realloc(buffer, count * item_size);
        if (buffer == NULL) abort();
        *capacity = count;
    }
    return buffer;
}

// FNV-1a.
static uint64_t hashed(uint64_t hash, const void *bytes, size_t size) {
    for (size_t at = 0; at < size; at++) hash = (hash ^ ((const uint8_t *)bytes)[at]) * 0x100000001b3;
    return hash;
}

typedef TerrellaStatus Lister(TerrellaWorld *, TerrellaChange *, size_t, size_t *);

// The chunks or colliders that have changed. The caller frees the list.
static TerrellaChange *changes_from(Lister *list, TerrellaWorld *world, size_t *count) {
    size_t capacity = 0;
    TerrellaChange *changes = NULL;
    TerrellaStatus status;
    while ((status = list(world, changes, capacity, count)) == TERRELLA_STATUS_SHORT_BUFFER) {
        changes = grown(changes, &capacity, *count, sizeof *changes);
    }
    check(status);
    return changes;
}

// A game would upload each mesh. This hashes them.
static void fetch_chunks(TerrellaWorld *world, TerrellaVec3 origin) {
    size_t count, triangles = 0;
    TerrellaChange *changes = changes_from(terrella_changed_chunks, world, &count);
    TerrellaMesh mesh = {0};
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t at = 0; at < count; at++) {
        if (changes[at].gone) continue;
        TerrellaStatus status;
        while ((status = terrella_chunk(world, changes[at].key, origin, &mesh)) == TERRELLA_STATUS_SHORT_BUFFER) {
            mesh.vertices = grown(mesh.vertices, &mesh.vertex_capacity, mesh.vertex_count, sizeof *mesh.vertices);
            mesh.indices = grown(mesh.indices, &mesh.index_capacity, mesh.index_count, sizeof *mesh.indices);
        }
        check(status);
        hash = hashed(hash, mesh.vertices, mesh.vertex_count * sizeof *mesh.vertices);
        hash = hashed(hash, mesh.indices, mesh.index_count * sizeof *mesh.indices);
        triangles += mesh.index_count / 3;
    }
    printf("%zu chunks, %zu triangles, hash %016" PRIx64 "\n", count, triangles, hash);
    free(mesh.vertices);
    free(mesh.indices);
    free(changes);
}

// A game would give each to its physics. This counts them.
static void fetch_colliders(TerrellaWorld *world) {
    size_t count, triangles = 0;
    TerrellaChange *changes = changes_from(terrella_changed_colliders, world, &count);
    TerrellaTriangles shape = {0};
    for (size_t at = 0; at < count; at++) {
        if (changes[at].gone) continue;
        TerrellaStatus status;
        while ((status = terrella_collider(world, changes[at].key, changes[at].corner, &shape)) == TERRELLA_STATUS_SHORT_BUFFER) {
            shape.coordinates = grown(shape.coordinates, &shape.coordinate_capacity, shape.coordinate_count, sizeof(float));
            shape.indices = grown(shape.indices, &shape.index_capacity, shape.index_count, sizeof(uint32_t));
        }
        check(status);
        triangles += shape.index_count / 3;
    }
    printf("%zu colliders, %zu triangles\n", count, triangles);
    free(shape.coordinates);
    free(shape.indices);
    free(changes);
}

int main(int argc, char **argv) {
    TerrellaWorld *world;
    TerrellaVec3 ground;
    check(terrella_world_from_toml("radius = 40\nnoise = [{ wavelength = 30, amplitude = 3 }]", ".", 0, &world));
    check(terrella_ground(world, 20.0, 30.0, &ground));
    check(terrella_dig(world, ground, 4.0));

    uint64_t camera, body;
    check(terrella_viewer_add(world, ground, TERRELLA_NEEDS_MESHES, 1.1, &camera));
    check(terrella_viewer_add(world, ground, TERRELLA_NEEDS_COLLIDERS, 1.1, &body));
    check(terrella_settle(world)); // a game calls terrella_update on each frame instead
    fetch_chunks(world, ground);
    fetch_colliders(world);

    TerrellaHit hit;
    char material[256];
    size_t size;
    check(terrella_raycast(world, ground, (TerrellaVec3){-ground.x, -ground.y, -ground.z}, 100.0, &hit));
    check(terrella_material_name(world, hit.material, material, sizeof material, &size));
    printf("the pit is %.1f m deep, with %s at the bottom\n", hit.distance, material);

    if (argc > 1) check(terrella_save_create(world, argv[1]));
    terrella_world_free(world);
    return 0;
}
