/* The icosphere: each face of an icosahedron is cut into a triangular grid and pushed out to the sphere. */

#include "base/limits.h"
#include "media/mesh/build.h"

#define GOLDEN 1.6180339887498949 /* the golden ratio */
#define RADIUS 0.5

enum { CORNERS = 12, FACES = 20 };

static const Vector corners[CORNERS] = {{-1, GOLDEN, 0}, {1, GOLDEN, 0}, {-1, -GOLDEN, 0}, {1, -GOLDEN, 0},
                                        {0, -1, GOLDEN}, {0, 1, GOLDEN}, {0, -1, -GOLDEN}, {0, 1, -GOLDEN},
                                        {GOLDEN, 0, -1}, {GOLDEN, 0, 1}, {-GOLDEN, 0, -1}, {-GOLDEN, 0, 1}};

static const int faces[FACES][3] = {{0, 11, 5}, {0, 5, 1},  {0, 1, 7},   {0, 7, 10}, {0, 10, 11},
                                    {1, 5, 9},  {5, 11, 4}, {11, 10, 2}, {10, 7, 6}, {7, 1, 8},
                                    {3, 9, 4},  {3, 4, 2},  {3, 2, 6},   {3, 6, 8},  {3, 8, 9},
                                    {4, 9, 5},  {2, 4, 11}, {6, 2, 10},  {8, 6, 7},  {9, 8, 1}};

typedef struct {
    Mesh *mesh;
    int frequency; /* segments along an edge */
    /* The first vertex inside the edge between two corners, lower corner first; 0 until it is made. */
    uint32_t edge_start[CORNERS][CORNERS];
} Sphere;

Vector mesh_spherical_uv(Vector direction, float uv[2]) {
    double from_axis = hypot(direction.x, direction.z);

    /* At a pole, any longitude will do. */
    double longitude = 0;
    Vector east = {1, 0, 0};
    if (from_axis > 0) {
        longitude = atan2(direction.x, direction.z);
        east = (Vector){direction.z / from_axis, 0, -direction.x / from_axis};
    }

    uv[0] = (float)(0.5 + longitude / (2 * M_PI));
    uv[1] = (float)(0.5 + atan2(direction.y, from_axis) / M_PI);
    return east;
}

/* Returns its index. No two lie at one place, so each is welded to itself. */
static uint32_t add_vertex(Mesh *mesh, Vector direction) {
    uint32_t index = mesh->vertex_count;
    Vector normal = vector_unit(direction);

    MeshVertex *vertex = mesh_add_vertex(mesh);
    Vector east = mesh_spherical_uv(normal, vertex->uv);
    vector_store(vertex->position, vector_scale(normal, RADIUS));
    vector_store(vertex->normal, normal);
    vector_store(vertex->tangent, east);
    vertex->tangent[3] = 1;

    mesh->welded[index] = index;
    return index;
}

/* The vertex that lies `step` segments along an edge. The first face to ask makes the whole edge. */
static uint32_t edge_vertex(Sphere *sphere, int from, int to, int step) {
    int segments = sphere->frequency;
    if (step == 0)
        return (uint32_t)from;
    if (step == segments)
        return (uint32_t)to;
    if (from > to)
        return edge_vertex(sphere, to, from, segments - step);

    uint32_t *start = &sphere->edge_start[from][to];
    if (*start == 0) {
        *start = sphere->mesh->vertex_count;
        for (int i = 1; i < segments; i++)
            add_vertex(sphere->mesh, vector_step(vector_scale(corners[from], segments - i), corners[to], i));
    }
    return *start + (uint32_t)step - 1;
}

/* Row 0 is the face's first corner; the last row runs from its second corner to its third. */
static uint32_t face_vertex(Sphere *sphere, const int face[3], int row, int column) {
    if (column == 0)
        return edge_vertex(sphere, face[0], face[1], row);
    if (column == row)
        return edge_vertex(sphere, face[0], face[2], row);
    if (row == sphere->frequency)
        return edge_vertex(sphere, face[1], face[2], column);

    Vector point = vector_scale(corners[face[0]], sphere->frequency - row);
    point = vector_step(point, corners[face[1]], row - column);
    point = vector_step(point, corners[face[2]], column);
    return add_vertex(sphere->mesh, point);
}

/* `rows` is scratch for two rows of vertices, which take turns. */
static void add_face(Sphere *sphere, const int face[3], uint32_t *rows) {
    size_t width = (size_t)sphere->frequency + 1;

    for (int row = 0; row <= sphere->frequency; row++) {
        uint32_t *here = rows + (size_t)(row % 2) * width;
        const uint32_t *above = rows + (size_t)(1 - row % 2) * width;

        for (int column = 0; column <= row; column++)
            here[column] = face_vertex(sphere, face, row, column);

        for (int column = 0; column < row; column++) {
            mesh_add_triangle(sphere->mesh, above[column], here[column], here[column + 1]);
            if (column + 1 < row)
                mesh_add_triangle(sphere->mesh, above[column], here[column + 1], above[column + 1]);
        }
    }
}

static bool add_faces(Mesh *mesh, int frequency, uint32_t *rows, Error *error) {
    Sphere sphere = {.mesh = mesh, .frequency = frequency};
    for (int i = 0; i < CORNERS; i++)
        add_vertex(mesh, corners[i]);

    for (int i = 0; i < FACES; i++) {
        if (!deadline_check(error))
            return false;
        add_face(&sphere, faces[i], rows);
    }
    return true;
}

bool mesh_build_sphere(Mesh *mesh, int frequency, Error *error) {
    if (!limit_check(LIMIT_TRIANGLES, (double)FACES * frequency * frequency, ERROR_INVALID, error))
        return false;

    /* Euler's V - E + F = 2, with three edges to every two triangles. */
    size_t triangles = (size_t)FACES * frequency * frequency;
    size_t vertices = triangles / 2 + 2;
    if (!mesh_allocate(mesh, vertices, triangles, error))
        return false;

    Workspace workspace = {0};
    uint32_t *rows = workspace_take(&workspace, 2 * ((size_t)frequency + 1), sizeof *rows);
    bool built = workspace_check(&workspace, error);
    if (built)
        built = add_faces(mesh, frequency, rows, error);
    workspace_free(&workspace);

    if (!built) {
        mesh_free(mesh);
        return false;
    }

    mesh_measure(mesh);
    mesh_hand_over(mesh);
    return true;
}
