/* From OBJ text to a mesh: parse, weld, triangulate, close, then make the vertices. */
#include "media/obj/obj.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

/* Of the mesh's size. Covers a last digit that differs, in a mesh about 1 across written with six decimals.
 */
#define WELD_TOLERANCE 2e-6

typedef struct {
    uint64_t points; /* a digest that ignores their order */
    uint32_t face;
} FaceKey;

static uint32_t face_count(const ObjFile *file) {
    return (uint32_t)(file->face_ends.size / sizeof(uint32_t));
}

static uint32_t face_start(const ObjFile *file, uint32_t face) {
    return face ? ((const uint32_t *)file->face_ends.data)[face - 1] : 0;
}

/* Only what faces use counts: a stray vertex far away must not coarsen the weld. */
static double size_of(const ObjFile *file, uint32_t corner_count) {
    double size = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        float low = INFINITY, high = -INFINITY;
        for (uint32_t i = 0; i < corner_count; i++) {
            float value =
                ((const float *)file->positions.data)[3 * (size_t)obj_corners(file)[i].position + axis];
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        size = fmax(size, (double)high - low);
    }
    return size;
}

/* For each corner, the first position that coincides with its own. NULL when out of memory. */
static uint32_t *weld_corners(const ObjFile *file) {
    uint32_t corner_count = face_start(file, face_count(file));
    uint32_t *first = calloc(obj_position_count(file), sizeof *first);
    uint32_t *point_of = calloc(file->corners.size / sizeof(ObjCorner), sizeof *point_of);
    if (first && point_of &&
        mesh_weld((const float *)file->positions.data, sizeof(float[3]), obj_position_count(file),
                  WELD_TOLERANCE * size_of(file, corner_count), first)) {
        for (uint32_t i = 0; i < corner_count; i++)
            point_of[i] = first[obj_corners(file)[i].position];
    } else {
        free(point_of);
        point_of = NULL;
    }
    free(first);
    return point_of;
}

static int compare_keys(const void *left, const void *right) {
    const FaceKey *a = left, *b = right;
    if (a->points != b->points)
        return a->points < b->points ? -1 : 1;
    return (a->face > b->face) - (a->face < b->face);
}

/* A two-sided export lists every face twice, and would enclose nothing; this marks the second of each. A file
 * with only some faces twice has solids that touch, and needs both. False when out of memory. */
static bool mark_back_faces(const ObjFile *file, const uint32_t *point_of, bool *is_back) {
    uint32_t count = face_count(file);
    if (count % 2)
        return true;
    FaceKey *keys = calloc(count, sizeof *keys);
    if (!keys)
        return false;
    for (uint32_t face = 0; face < count; face++) {
        keys[face].face = face;
        for (uint32_t i = face_start(file, face); i < face_start(file, face + 1); i++)
            keys[face].points += XXH3_64bits(&point_of[i], sizeof *point_of);
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    bool two_sided = true;
    for (uint32_t i = 0; two_sided && i < count; i += 2)
        two_sided = keys[i].points == keys[i + 1].points;
    for (uint32_t i = 1; two_sided && i < count; i += 2)
        is_back[keys[i].face] = true;
    free(keys);
    return true;
}

/* Lists a face's corners, less those that repeat the one before. */
static uint32_t list_corners(const ObjFile *file, const uint32_t *point_of, uint32_t face, uint32_t *items) {
    uint32_t count = 0;
    for (uint32_t i = face_start(file, face); i < face_start(file, face + 1); i++)
        if (count == 0 || point_of[i] != point_of[items[count - 1]])
            items[count++] = i;
    return count - (count > 1 && point_of[items[0]] == point_of[items[count - 1]]);
}

static bool triangulate(const ObjFile *file, Places places, Buffer *triangles) {
    if (face_count(file) == 0)
        return true;
    Triangulator triangulator = {0};
    bool *is_back = calloc(face_count(file), sizeof *is_back);
    uint32_t *items = calloc(file->corners.size / sizeof(ObjCorner), sizeof *items);
    bool ok = is_back && items && mark_back_faces(file, places.point_of, is_back);
    for (uint32_t face = 0; ok && face < face_count(file); face++) {
        if (!is_back[face])
            triangulator_cut(&triangulator, places, items, list_corners(file, places.point_of, face, items),
                             triangles);
        ok = !triangles->failed;
    }
    triangulator_free(&triangulator);
    free(is_back);
    free(items);
    return ok;
}

static bool has_area(const Surface *surface) {
    for (size_t i = 0; i < surface->triangle_count; i++)
        if (vector_length(surface_across(surface, surface->items + 3 * i)) > 0)
            return true;
    return false;
}

static bool build(Mesh *mesh, const ObjFile *file, Error *error) {
    Buffer triangles = {0};
    uint32_t *point_of = weld_corners(file);
    Surface surface = {.places = {(const float(*)[3])file->positions.data, point_of},
                       .point_count = obj_position_count(file)};
    bool ok = (point_of && triangulate(file, surface.places, &triangles)) || error_no_memory(error);
    surface.items = (uint32_t *)triangles.data;
    surface.triangle_count = (uint32_t)(triangles.size / sizeof(uint32_t[3]));
    ok = ok && (has_area(&surface) || error_invalid(error, "the OBJ file has no faces with any area"));
    ok = ok && ((surface_join(&surface) && surface_close(&surface)) || error_no_memory(error));
    ok = ok && obj_make_mesh(mesh, file, &surface, error);
    surface_free(&surface);
    buffer_free(&triangles);
    free(point_of);
    return ok;
}

bool mesh_from_obj(Mesh *mesh, const uint8_t *data, size_t size, Error *error) {
    *mesh = (Mesh){0};
    ObjFile file = {0};
    bool ok = obj_parse(&file, data, size, error) && build(mesh, &file, error);
    obj_free(&file);
    return ok;
}
