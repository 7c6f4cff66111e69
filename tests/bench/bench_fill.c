/* Prints what one fill_solve costs, over a sweep of rotations and fills. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "media/mesh.h"
#include "sim/fill.h"

/* Processor time, so that other work on the machine does not count. */
static double seconds_used(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static bool bench(const char *name, MeshShape shape, int segments, int calls) {
    Mesh mesh;
    Error error;
    if (!mesh_from_shape(&mesh, shape, segments, &error)) {
        fprintf(stderr, "%s: %s\n", name, error.detail);
        return false;
    }
    FillSolver *solver = fill_create(mesh.vertices->position, sizeof(MeshVertex), mesh.vertex_count,
                                     mesh.welded, mesh.indices, mesh.triangle_count + mesh.cap_count);
    bool ok = solver != NULL;
    double start = seconds_used();
    for (int i = 0; ok && i < calls; i++) {
        double c = cos(i * 0.37), s = sin(i * 0.37);
        const double linear[3][3] = {{c, -s, 0}, {s, c, 0}, {0, 0, 1}}, wobble[2] = {0.1 * s, 0.2 * c};
        ok = fill_solve(solver, linear, wobble, 0.05 + 0.9 * (i % 19) / 18).area > 0;
    }
    printf("fill_solve  %-8s %7u triangles  %9.4f ms a call\n", name, mesh.triangle_count,
           (seconds_used() - start) * 1e3 / calls);
    fill_destroy(solver);
    mesh_free(&mesh);
    return ok;
}

int main(void) {
    bool ok = bench("box", SHAPE_BOX, 0, 20000) && bench("flask", SHAPE_FLASK, 0, 4000) &&
              bench("bottle", SHAPE_BOTTLE, 0, 4000) && bench("bottle", SHAPE_BOTTLE, 84, 4000) &&
              bench("sphere", SHAPE_SPHERE, 0, 1000) && bench("sphere", SHAPE_SPHERE, 223, 19);
    return ok ? 0 : 1;
}
