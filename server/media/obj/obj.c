/* From OBJ text to a mesh: parse, weld, triangulate, close, then make the vertices. */
#include "media/obj/obj.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

/* Of the mesh's size. Covers a last digit that differs, in a mesh 1 across written with six decimals. */
#define WELD_TOLERANCE 2e-6

typedef struct {
    uint64_t points; /* a digest that ignores their order */
    uint32_t face;
} FaceKey;

/* What lies between the file and the mesh. */
typedef struct {
    const ObjFile *file;
    uint32_t *first_at_place; /* for each position, the first that coincides with it */
    uint32_t *point_of;       /* the same for each corner */
    bool *is_back;            /* for each face: it repeats another, and is left out */
    uint32_t *polygon;        /* the corners of the face being cut */
    Triangulator triangulator;
    Buffer triangles; /* uint32_t corners, three a triangle */
    Surface surface;
} Builder;

static uint32_t face_count(const ObjFile *file) {
    return (uint32_t)(file->face_ends.size / sizeof(uint32_t));
}

static uint32_t face_end(const ObjFile *file, uint32_t face) {
    return ((const uint32_t *)file->face_ends.data)[face];
}

static uint32_t face_start(const ObjFile *file, uint32_t face) {
    return face == 0 ? 0 : face_end(file, face - 1);
}

/* The longest side of the box around what faces use: a stray vertex far away must not coarsen the weld. */
static double used_size(const ObjFile *file) {
    const float(*positions)[3] = (const float(*)[3])file->positions.data;
    double size = 0;

    for (size_t axis = 0; axis < 3; axis++) {
        float low = INFINITY;
        float high = -INFINITY;
        for (uint32_t i = 0; i < obj_corner_count(file); i++) {
            float value = positions[obj_corners(file)[i].position][axis];
            if (value < low)
                low = value;
            if (value > high)
                high = value;
        }
        size = fmax(size, (double)high - low);
    }
    return size;
}

/* Sets `point_of`. */
static bool weld_corners(Builder *builder, Error *error) {
    const ObjFile *file = builder->file;
    const float *positions = (const float *)file->positions.data;
    double tolerance = WELD_TOLERANCE * used_size(file);
    if (!mesh_weld(positions, sizeof(float[3]), obj_position_count(file), tolerance, builder->first_at_place,
                   error))
        return false;

    for (uint32_t i = 0; i < obj_corner_count(file); i++)
        builder->point_of[i] = builder->first_at_place[obj_corners(file)[i].position];
    return true;
}

static int compare_keys(const void *left, const void *right) {
    const FaceKey *a = left;
    const FaceKey *b = right;
    if (a->points != b->points)
        return a->points < b->points ? -1 : 1;

    return (a->face > b->face) - (a->face < b->face);
}

static FaceKey key_of_face(const Builder *builder, uint32_t face) {
    FaceKey key = {.face = face};
    for (uint32_t i = face_start(builder->file, face); i < face_end(builder->file, face); i++)
        key.points += XXH3_64bits(&builder->point_of[i], sizeof(uint32_t));
    return key;
}

static bool come_in_pairs(const FaceKey *sorted, uint32_t count) {
    for (uint32_t i = 0; i < count; i += 2) {
        if (sorted[i].points != sorted[i + 1].points)
            return false;
    }
    return true;
}

/* `keys` is scratch. */
static bool find_pairs(Builder *builder, FaceKey *keys, Error *error) {
    uint32_t count = face_count(builder->file);
    uint64_t unpaired = 0;
    for (uint32_t face = 0; face < count; face++) {
        if (!mesh_may_go_on(face, error))
            return false;

        keys[face] = key_of_face(builder, face);
        unpaired ^= keys[face].points;
    }

    /* Pairs would have cancelled. This spares most files the sort. */
    if (unpaired != 0)
        return true;

    qsort(keys, count, sizeof *keys, compare_keys);
    if (come_in_pairs(keys, count)) {
        for (uint32_t i = 1; i < count; i += 2)
            builder->is_back[keys[i].face] = true;
    }
    return true;
}

/* A two-sided export lists every face twice, and would enclose nothing; this marks the second of each. A file
 * with only some faces twice has solids that touch, and needs both. */
static bool mark_back_faces(Builder *builder, Error *error) {
    uint32_t count = face_count(builder->file);
    if (count % 2 == 1)
        return true;

    Workspace workspace = {0};
    FaceKey *keys = workspace_take(&workspace, count, sizeof *keys);

    bool marked = workspace_check(&workspace, error);
    if (marked)
        marked = find_pairs(builder, keys, error);

    workspace_free(&workspace);
    return marked;
}

/* Puts a face's corners in `polygon`, less those that repeat the one before. Returns how many are left. */
static uint32_t list_corners(Builder *builder, uint32_t face) {
    const uint32_t *point_of = builder->point_of;
    uint32_t *polygon = builder->polygon;
    uint32_t count = 0;

    for (uint32_t i = face_start(builder->file, face); i < face_end(builder->file, face); i++) {
        if (count > 0 && point_of[i] == point_of[polygon[count - 1]])
            continue;
        polygon[count] = i;
        count++;
    }

    bool ends_on_first = count > 1 && point_of[polygon[0]] == point_of[polygon[count - 1]];
    return ends_on_first ? count - 1 : count;
}

/* Makes the surface, as yet of loose triangles. */
static bool triangulate(Builder *builder, Error *error) {
    const ObjFile *file = builder->file;
    Places places = {(const float(*)[3])file->positions.data, builder->point_of};

    for (uint32_t face = 0; face < face_count(file); face++) {
        if (!mesh_may_go_on(face, error))
            return false;
        if (builder->is_back[face])
            continue;

        uint32_t count = list_corners(builder, face);
        if (!triangulator_cut(&builder->triangulator, places, builder->polygon, count, &builder->triangles,
                              error))
            return false;
    }

    builder->surface = (Surface){
        .places = places,
        .point_count = obj_position_count(file),
        .items = (uint32_t *)builder->triangles.data,
        .triangle_count = (uint32_t)(builder->triangles.size / sizeof(uint32_t[3])),
    };
    return true;
}

static bool has_area(const Surface *surface) {
    for (size_t i = 0; i < surface->triangle_count; i++) {
        if (vector_length(surface_across(surface, surface_triangle(surface, i))) > 0)
            return true;
    }
    return false;
}

static bool run_stages(Mesh *mesh, Builder *builder, Error *error) {
    if (!weld_corners(builder, error))
        return false;
    if (!mark_back_faces(builder, error))
        return false;
    if (!triangulate(builder, error))
        return false;

    Surface *surface = &builder->surface;
    if (!has_area(surface))
        return error_invalid(error, "the OBJ file has no faces with any area");

    if (!surface_join(surface, error))
        return false;
    if (!surface_close(surface, error))
        return false;
    return obj_make_mesh(mesh, builder->file, surface, error);
}

static bool build(Mesh *mesh, const ObjFile *file, Error *error) {
    assert(face_count(file) > 0);

    Workspace workspace = {0};
    Builder builder = {
        .file = file,
        .first_at_place = workspace_take(&workspace, obj_position_count(file), sizeof(uint32_t)),
        .point_of = workspace_take(&workspace, obj_corner_count(file), sizeof(uint32_t)),
        .is_back = workspace_take(&workspace, face_count(file), sizeof(bool)),
        .polygon = workspace_take(&workspace, obj_corner_count(file), sizeof(uint32_t)),
    };

    /* A face of n corners gives n - 2 triangles. */
    workspace_charge(&workspace,
                     (obj_corner_count(file) - 2 * (size_t)face_count(file)) * sizeof(uint32_t[3]));

    bool built = workspace_check(&workspace, error);
    if (built)
        built = run_stages(mesh, &builder, error);

    workspace_free(&workspace);
    triangulator_free(&builder.triangulator);
    buffer_free(&builder.triangles);
    surface_free(&builder.surface);
    return built;
}

bool mesh_from_obj(Mesh *mesh, const uint8_t *data, size_t size, Error *error) {
    *mesh = (Mesh){0};
    ObjFile file = {0};

    bool ok = obj_parse(&file, data, size, error);
    if (ok)
        ok = build(mesh, &file, error);

    obj_free(&file);
    return ok;
}
