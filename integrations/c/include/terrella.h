// Terrella: destructible voxel planets.
//
// Errors.    A call that can fail returns a TerrellaStatus, and terrella_last_error() then says why. It changes
//            nothing, unless its comment says so. A null pointer is an error, except for a buffer of capacity 0.
// Ownership. You own each TerrellaWorld, and free it with terrella_world_free(). All other memory is yours too: the
//            library copies into your buffers, and keeps no pointer that you give it.
// Buffers.   A call that fills a buffer sets its count to the number of items that there are. If the capacity is less,
//            it returns TERRELLA_STATUS_SHORT_BUFFER and fills nothing. Make room, and call it again.
// Threads.   Any thread may make any call. Calls that take a const world run side by side, and the others wait their
//            turn. No other call on a world may overlap or follow terrella_world_free(). Nothing calls you back.
// Units.     Positions are metres from the planet's centre. +Y is the north pole, +Z is 0 degrees east and +X is 90.
//            Text is UTF-8, and ends in a zero.


#ifndef TERRELLA_H
#define TERRELLA_H

// This file is generated from the Rust source. Do not edit it.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A viewer that needs chunks to draw, out to the horizon.
#define TERRELLA_NEEDS_MESHES 0

// A viewer that needs the colliders near it.
#define TERRELLA_NEEDS_COLLIDERS 1

// How a call went. Later versions may add codes.
typedef enum TerrellaStatus {
  // It worked.
  TERRELLA_STATUS_OK = 0,
  // A pointer was null.
  TERRELLA_STATUS_NULL_POINTER = 1,
  // A buffer was too short. Its count says what is needed.
  TERRELLA_STATUS_SHORT_BUFFER = 2,
  // A number was out of range, or text was not UTF-8.
  TERRELLA_STATUS_BAD_ARGUMENT = 3,
  // There is no such viewer, chunk, material or ground.
  TERRELLA_STATUS_NOT_FOUND = 4,
  // A preset or a world file could not be read, or is not valid.
  TERRELLA_STATUS_BAD_WORLD = 5,
  // An edit is not valid in this world.
  TERRELLA_STATUS_BAD_EDIT = 6,
  // A save could not be opened or written.
  TERRELLA_STATUS_SAVE_FAILED = 7,
  // The library has a bug. If the call was changing a world, that can only be freed.
  TERRELLA_STATUS_PANICKED = 8,
} TerrellaStatus;

// A planet with its edits, its viewers, its chunks and perhaps a save.
typedef struct TerrellaWorld TerrellaWorld;

// Names a chunk.
typedef struct TerrellaKey {
  // Its level of detail. 0 is the finest, and each one up is twice as wide.
  uint32_t level;
  // Its place, counted in chunks of that level.
  int32_t index[3];
} TerrellaKey;

// A position or a direction.
typedef struct TerrellaVec3 {
  double x;
  double y;
  double z;
} TerrellaVec3;

// A chunk or a collider that has come, changed or gone.
typedef struct TerrellaChange {
  // Which one.
  struct TerrellaKey key;
  // The lowest corner of its cube. Its triangles reach up to a sixteenth of `size` below that.
  struct TerrellaVec3 corner;
  // The edge of its cube, in metres.
  double size;
  // If so, drop your copy. If not, fetch it, in place of any copy that you have.
  bool gone;
} TerrellaChange;

// A vertex to draw.
typedef struct TerrellaVertex {
  // In metres from the origin that you gave.
  float position[3];
  // A unit vector into the air.
  float normal[3];
  // Red, green and blue in sRGB, and 255.
  uint8_t color[4];
  // Its material, for `terrella_material`.
  uint32_t material;
  // The metres of sea, lake or river over it. It is negative on land.
  float water;
} TerrellaVertex;

// Your buffers for a chunk. You set the pointers and the capacities, and the library sets the counts.
typedef struct TerrellaMesh {
  struct TerrellaVertex *vertices;
  size_t vertex_capacity;
  size_t vertex_count;
  // Three for each triangle, anticlockwise from the air.
  uint32_t *indices;
  size_t index_capacity;
  size_t index_count;
} TerrellaMesh;

// Your buffers for bare triangles. You set the pointers and the capacities, and the library sets the counts.
typedef struct TerrellaTriangles {
  // X, Y and Z of each vertex, in metres from the origin that you gave.
  float *coordinates;
  size_t coordinate_capacity;
  size_t coordinate_count;
  // Three for each triangle, anticlockwise from the air.
  uint32_t *indices;
  size_t index_capacity;
  size_t index_count;
} TerrellaTriangles;

// What a world is like.
typedef struct TerrellaInfo {
  // The radius that heights count from, or 0 for a flat world, where they count from Y = 0.
  double radius;
  // The edge of the finest cell, in metres.
  double voxel_size;
  // The height of the sea, if it `has_sea`.
  double sea_level;
  // The edits that are in force.
  uint64_t edit_count;
  // Materials count from 0. A stamp can add more.
  uint32_t material_count;
  // Whether it has a sea.
  bool has_sea;
} TerrellaInfo;

// How a material looks.
typedef struct TerrellaMaterial {
  // In sRGB.
  uint8_t color[3];
  // The red, green and blue light that it gives, each from 0 to 15.
  uint8_t light[3];
  // Whether it can be seen through.
  bool transparent;
} TerrellaMaterial;

// Where a ray ended.
typedef struct TerrellaHit {
  // The point on the surface.
  struct TerrellaVec3 position;
  // The unit vector from there into the air.
  struct TerrellaVec3 normal;
  // How far the ray went, in metres.
  double distance;
  // What it hit.
  uint32_t material;
  // Whether it hit anything. If not, the rest is zero.
  bool found;
} TerrellaHit;

// How far streaming has come.
typedef struct TerrellaProgress {
  // The jobs that are waiting or running.
  uint64_t jobs_left;
  // Whether nothing more will change until a viewer moves or an edit is made.
  bool settled;
  // Whether the chunks and the colliders show every edit made so far.
  bool shows_all_edits;
} TerrellaProgress;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Lists the chunks that have come, changed or gone since the last call that worked. Apply them all on one frame, and
// the surface is always closed. A chunk changes on each update while it morphs.
enum TerrellaStatus terrella_changed_chunks(struct TerrellaWorld *world,
                                            struct TerrellaChange *changes,
                                            size_t capacity,
                                            size_t *count);

// Copies out a chunk as it was when `terrella_changed_chunks` last listed it, with positions that count from `origin`.
// Chunks that are given the same origin share their border vertices to the bit. Choose one near the viewer.
// A chunk may have no triangles as it stands, and then both counts are 0.
enum TerrellaStatus terrella_chunk(const struct TerrellaWorld *world,
                                   struct TerrellaKey key,
                                   struct TerrellaVec3 origin,
                                   struct TerrellaMesh *mesh);

// With morphing off, chunks change far less often and the surface is still closed, but detail pops. It starts on.
enum TerrellaStatus terrella_set_morphing(struct TerrellaWorld *world, bool morphs);

// `terrella_changed_chunks` for the colliders round the viewers that need them.
enum TerrellaStatus terrella_changed_colliders(struct TerrellaWorld *world,
                                               struct TerrellaChange *changes,
                                               size_t capacity,
                                               size_t *count);

// Copies out a collider as it was when `terrella_changed_colliders` last listed it, with positions that count from `origin`.
enum TerrellaStatus terrella_collider(const struct TerrellaWorld *world,
                                      struct TerrellaKey key,
                                      struct TerrellaVec3 origin,
                                      struct TerrellaTriangles *triangles);

// Whether a body may move in the box from `min` to `max`: its colliders are built, and show every edit made there.
enum TerrellaStatus terrella_has_colliders(const struct TerrellaWorld *world,
                                           struct TerrellaVec3 min,
                                           struct TerrellaVec3 max,
                                           bool *out);

// Builds the finest triangles that reach into the box from `min` to `max`, with positions that count from `origin`. It
// needs no viewer, and waits. The box is at most 1,024 voxels wide.
enum TerrellaStatus terrella_triangles_in(const struct TerrellaWorld *world,
                                          struct TerrellaVec3 min,
                                          struct TerrellaVec3 max,
                                          struct TerrellaVec3 origin,
                                          struct TerrellaTriangles *triangles);

// Digs out a ball. Queries see an edit at once, and chunks and colliders an update or two later.
enum TerrellaStatus terrella_dig(struct TerrellaWorld *world, struct TerrellaVec3 center, double radius);

// Fills a ball with the material of this name, or for "" with whatever lies there by nature.
enum TerrellaStatus terrella_add(struct TerrellaWorld *world,
                                 struct TerrellaVec3 center,
                                 double radius,
                                 const char *material);

// Makes any edit, written as a line of an edit list: `{"op": "dig", "shape": "box", "center": [0, 0, 0], "size": [2, 2, 9]}`.
enum TerrellaStatus terrella_edit(struct TerrellaWorld *world,
                                  const char *json);

// Takes back the last edit, and says whether there was one.
enum TerrellaStatus terrella_undo(struct TerrellaWorld *world, bool *done);

// Puts back what the last undo took, and says whether it could.
enum TerrellaStatus terrella_redo(struct TerrellaWorld *world, bool *done);

// Describes a world.
enum TerrellaStatus terrella_info(const struct TerrellaWorld *world, struct TerrellaInfo *out);

// Describes a material.
enum TerrellaStatus terrella_material(const struct TerrellaWorld *world,
                                      uint32_t material,
                                      struct TerrellaMaterial *out);

// Copies out a material's name. Its `count` takes in the zero at the end.
enum TerrellaStatus terrella_material_name(const struct TerrellaWorld *world,
                                           uint32_t material,
                                           char *name,
                                           size_t capacity,
                                           size_t *count);

// The topmost ground at a latitude and a longitude in degrees, edits included. On a flat world with no map, 0, 0 is the origin.
enum TerrellaStatus terrella_ground(const struct TerrellaWorld *world,
                                    double latitude,
                                    double longitude,
                                    struct TerrellaVec3 *out);

// About how far `point` is from the surface, in metres: negative in the ground.
enum TerrellaStatus terrella_distance(const struct TerrellaWorld *world, struct TerrellaVec3 point, double *out);

// The first ground along a ray, within `max_distance` metres, which may be infinite. One that starts in the ground hits at once.
enum TerrellaStatus terrella_raycast(const struct TerrellaWorld *world,
                                     struct TerrellaVec3 origin,
                                     struct TerrellaVec3 direction,
                                     double max_distance,
                                     struct TerrellaHit *out);

// Saves the world to a new file, and from then on saves its edits there at each update. There must be no file at `path`.
// If the world had a save, this is "save as": that one is brought up to date, and closed.
enum TerrellaStatus terrella_save_create(struct TerrellaWorld *world,
                                         const char *path);

// Makes the world that a save holds, as `terrella_world_from_preset` does, and saves its edits there at each update.
enum TerrellaStatus terrella_save_open(const char *path, uint32_t threads, struct TerrellaWorld **out);

// Waits until every edit is safely in the world's save.
enum TerrellaStatus terrella_save_flush(struct TerrellaWorld *world);

// Why the last call that failed on this thread did. The library owns the text, which lasts until the next one fails.
const char *terrella_last_error(void);

// Adds a viewer, which `needs` one of `TERRELLA_NEEDS_*`. Its `shell_radius` is over 1 and at most 8, and 2 is usual: it
// is how far each level of detail reaches, or how many chunks of 32 voxels the colliders do.
enum TerrellaStatus terrella_viewer_add(struct TerrellaWorld *world,
                                        struct TerrellaVec3 position,
                                        uint32_t needs,
                                        double shell_radius,
                                        uint64_t *out);

// Moves a viewer. After a long jump, detail appears as it is built, without morphing.
enum TerrellaStatus terrella_viewer_move(struct TerrellaWorld *world, uint64_t viewer, struct TerrellaVec3 position);

// Removes a viewer.
enum TerrellaStatus terrella_viewer_remove(struct TerrellaWorld *world, uint64_t viewer);

// Whether the ground round a viewer was ready at the last update: nearly all its meshes, or all its colliders.
enum TerrellaStatus terrella_viewer_is_ready(const struct TerrellaWorld *world, uint64_t viewer, bool *out);

// Takes in finished work, morphs by `seconds`, and starts what the viewers call for. Call it once a frame: it never
// waits. With `TERRELLA_STATUS_SAVE_FAILED`, all that has been done, and the next update tries to save again.
enum TerrellaStatus terrella_update(struct TerrellaWorld *world, double seconds, struct TerrellaProgress *out);

// An update that waits until all is built for the viewers as they stand, as a loading screen does.
enum TerrellaStatus terrella_settle(struct TerrellaWorld *world);

// Makes the world of a preset, such as "gaia", "asteroid" or "flat". It has this many worker `threads`, or with 0 one for
// each processor. If it fails, `*out` is null.
enum TerrellaStatus terrella_world_from_preset(const char *name,
                                               uint32_t threads,
                                               struct TerrellaWorld **out);

// The same, from a world file. It also reads a save, which it never writes to.
enum TerrellaStatus terrella_world_from_file(const char *path, uint32_t threads, struct TerrellaWorld **out);

// The same, from the text of a world file, whose paths are relative to `folder`.
enum TerrellaStatus terrella_world_from_toml(const char *toml,
                                             const char *folder,
                                             uint32_t threads,
                                             struct TerrellaWorld **out);

// Writes any last edits to the world's save, stops its workers and frees it. Null does nothing. To learn whether the
// edits were written, call `terrella_save_flush` first.
void terrella_world_free(struct TerrellaWorld *world);

// Draws the world as blocks, or as a smooth surface. Every chunk and collider is built again. A save does not keep
// this: it opens in the `style` of its world file.
enum TerrellaStatus terrella_set_blocky(struct TerrellaWorld *world, bool blocky);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERRELLA_H */
