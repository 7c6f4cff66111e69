#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/vector.h"
#include "check.h"
#include "media/mesh/mesh.h"
#include "sim/fill.h"

typedef struct {
    double linear[3][3], wobble[2];
} Pose;

static const Pose upright = {.linear = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

static double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

static Vector random_vector(uint64_t *seed) {
    double x = random_between(seed, -1, 1), y = random_between(seed, -1, 1), z = random_between(seed, -1, 1);
    return (Vector){x, y, z};
}

static Pose random_pose(uint64_t *seed) {
    Vector axes[3] = {vector_unit(random_vector(seed))};
    axes[1] = vector_unit(vector_cross(axes[0], random_vector(seed)));
    axes[2] = vector_cross(axes[0], axes[1]);
    Pose pose;
    for (int i = 0; i < 3; i++) {
        double scale = random_between(seed, 0.2, 3);
        scale *= random_between(seed, 0, 1) < 0.3 ? -1 : 1;
        pose.linear[0][i] = axes[i].x * scale;
        pose.linear[1][i] = axes[i].y * scale;
        pose.linear[2][i] = axes[i].z * scale;
    }
    pose.wobble[0] = random_between(seed, -1, 1);
    pose.wobble[1] = random_between(seed, -1, 1);
    return pose;
}

static Mesh shape(MeshShape which, int segments) {
    Mesh mesh;
    Error error;
    assert_true(mesh_from_shape(&mesh, which, segments, &error));
    return mesh;
}

static FillSolver *solver_for(const Mesh *mesh) {
    FillSolver *solver = fill_create(mesh->vertices->position, sizeof(MeshVertex), mesh->vertex_count,
                                     mesh->welded, mesh->indices, mesh->triangle_count + mesh->cap_count);
    assert_non_null(solver);
    return solver;
}

static FillSolver *solver_of_shape(MeshShape which) {
    Mesh mesh = shape(which, 0);
    FillSolver *solver = solver_for(&mesh);
    mesh_free(&mesh);
    return solver;
}

static FillResult solve(FillSolver *solver, const Pose *pose, double fill) {
    return fill_solve(solver, pose->linear, pose->wobble, fill);
}

/* In the world, sheared so that the plane is y = 0. The shear keeps volumes, and areas seen from above. */
static Vector place(const Pose *pose, const float position[3], double level) {
    double world[3];
    for (int i = 0; i < 3; i++)
        world[i] = pose->linear[i][0] * position[0] + pose->linear[i][1] * position[1] +
                   pose->linear[i][2] * position[2];
    return (Vector){world[0], world[1] + pose->wobble[0] * world[0] + pose->wobble[1] * world[2] - level,
                    world[2]};
}

/* The independent calculation: clips every triangle, and sums tetrahedra and their shadows on the plane. */
static FillResult clip(const Mesh *mesh, const Pose *pose, double level) {
    double volume = 0, area = 0;
    Vector moment = {0, 0, 0};
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        Vector kept[6];
        int count = 0;
        for (size_t k = 0; k < 3; k++) {
            Vector a = place(pose, mesh->vertices[mesh->indices[3 * i + k]].position, level);
            Vector b = place(pose, mesh->vertices[mesh->indices[3 * i + (k + 1) % 3]].position, level);
            if (a.y < 0)
                kept[count++] = a;
            if ((a.y < 0) != (b.y < 0))
                kept[count++] = vector_step(a, vector_sub(b, a), a.y / (a.y - b.y));
        }
        for (int k = 2; k < count; k++) {
            Vector across = vector_across(kept[0], kept[k - 1], kept[k]);
            volume += vector_dot(kept[0], across) / 6;
            area += across.y / 2;
            moment = vector_step(moment, vector_add(kept[0], vector_add(kept[k - 1], kept[k])), across.y / 6);
        }
    }
    double x = moment.x / area, z = moment.z / area;
    return (FillResult){
        level, fabs(volume), fabs(area), {x, level - pose->wobble[0] * x - pose->wobble[1] * z, z}};
}

static void a_tilted_box_has_the_known_level(void **state) {
    (void)state;
    FillSolver *solver = solver_of_shape(SHAPE_BOX);
    const Pose pose = {.linear = {{M_SQRT1_2, -M_SQRT1_2, 0}, {M_SQRT1_2, M_SQRT1_2, 0}, {0, 0, 1}}};
    FillResult result = solve(solver, &pose, 0.25);
    assert_near(fill_volume(solver), 1, 1e-12);
    assert_near(result.level, 0.5 - M_SQRT1_2, 1e-9);
    assert_near(result.volume, 0.25, 1e-12);
    assert_near(result.area, 1, 1e-9);
    assert_near(solve(solver, &pose, 0).level, -M_SQRT1_2, 1e-12);
    assert_near(solve(solver, &pose, 1).level, M_SQRT1_2, 1e-12);
    for (int digits = 2; digits <= 18; digits += 2) {
        double fill = pow(10, -digits);
        assert_near((solve(solver, &pose, fill).level + M_SQRT1_2) / sqrt(fill), 1, 1e-5);
    }
    fill_destroy(solver);
}

static void empty_and_full_keep_their_surface(void **state) {
    (void)state;
    FillSolver *solver = solver_of_shape(SHAPE_BOX);
    const double fills[][2] = {{0, -0.5},   {1, 0.5},       {-3, -0.5}, {7, 0.5},
                               {NAN, -0.5}, {1e-300, -0.5}, {0.5, 0}};
    for (size_t i = 0; i < COUNT_OF(fills); i++) {
        FillResult result = solve(solver, &upright, fills[i][0]);
        assert_near(result.level, fills[i][1], 1e-12);
        assert_near(result.area, 1, 1e-9);
        assert_near(hypot(result.centre[0], result.centre[2]), 0, 1e-9);
        assert_near(result.centre[1], fills[i][1], 1e-12);
    }
    fill_destroy(solver);
}

static void assert_agrees_with_clipping(const Mesh *mesh, uint64_t seed) {
    FillSolver *solver = solver_for(mesh);
    for (int i = 0; i < 60; i++) {
        Pose pose = random_pose(&seed);
        double fill = i % 3 ? random_between(&seed, 0.001, 0.999) : pow(10, random_between(&seed, -8, -2));
        double whole = clip(mesh, &pose, 100).volume;
        FillResult result = solve(solver, &pose, fill), expected = clip(mesh, &pose, result.level);
        assert_near(expected.volume / (fill * whole), 1, 1e-6);
        assert_near(result.volume / (fill * whole), 1, 1e-9);
        assert_near(result.area / expected.area, 1, 1e-6);
        for (int axis = 0; axis < 3; axis++)
            assert_near(result.centre[axis], expected.centre[axis], 1e-6);
    }
    fill_destroy(solver);
}

static void any_pose_pivot_and_winding_agree_with_clipping(void **state) {
    (void)state;
    for (MeshShape which = SHAPE_SPHERE; which <= SHAPE_FLASK; which++) {
        Mesh mesh = shape(which, which <= SHAPE_BOX ? 3 : 9);
        assert_agrees_with_clipping(&mesh, which);
        for (uint32_t i = 0; i < mesh.vertex_count; i++) { /* inside out, and off centre */
            mesh.vertices[i].position[0] = 3 - mesh.vertices[i].position[0];
            mesh.vertices[i].position[1] -= 2;
        }
        assert_agrees_with_clipping(&mesh, 100 + which);
        mesh_free(&mesh);
    }
}

static void a_gap_between_pieces_is_crossed(void **state) {
    (void)state;
    const double beads[][2] = {{1, 0}, {1, 1}, {0, 1}, {0, 9}, {1, 9}, {1, 12}};
    Mesh mesh;
    Error error;
    assert_true(mesh_from_profile(&mesh, beads, COUNT_OF(beads), 6, &error));
    FillSolver *solver = solver_for(&mesh);
    assert_near(solve(solver, &upright, 0.24).level, 0.96, 1e-8);
    assert_near(solve(solver, &upright, 0.25).level, 5, 4 + 1e-8);
    assert_near(solve(solver, &upright, 0.26).level, 9.04, 1e-8);
    assert_agrees_with_clipping(&mesh, 7);
    fill_destroy(solver);
    mesh_free(&mesh);
}

static void results_do_not_depend_on_earlier_calls(void **state) {
    (void)state;
    FillSolver *solver = solver_of_shape(SHAPE_FLASK);
    uint64_t seed = 3;
    Pose pose = random_pose(&seed);
    FillResult first = solve(solver, &pose, 0.3);
    for (int i = 0; i < 10; i++) {
        Pose other = random_pose(&seed);
        solve(solver, &other, i / 9.0);
        FillResult again = solve(solver, &pose, 0.3);
        assert_memory_equal(&first, &again, sizeof first);
    }
    fill_destroy(solver);
}

static void degenerate_input_gives_finite_results(void **state) {
    (void)state;
    FillSolver *quad = solver_of_shape(SHAPE_QUAD);
    assert_near(fill_volume(quad), 0, 0);
    assert_near(solve(quad, &upright, 0.75).level, 0.25, 1e-12);
    FillSolver *solvers[] = {quad, solver_of_shape(SHAPE_BOX), fill_create(NULL, 12, 0, NULL, NULL, 0)};
    const Pose poses[] = {{.linear = {{0}}},
                          {.linear = {{1, 0, 0}, {0, 1, 0}, {0, 0, 0}}},
                          {.linear = {{1e300, 0, 0}, {0, 1, 0}, {0, 0, 1e300}}},
                          {.linear = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .wobble = {NAN, 0}}};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        for (size_t k = 0; k < COUNT_OF(poses); k++) {
            FillResult result = solve(solvers[i], &poses[k], 0.4);
            assert_true(isfinite(result.level + result.volume + result.area + result.centre[0] +
                                 result.centre[1] + result.centre[2]));
        }
        fill_destroy(solvers[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tilted_box_has_the_known_level),
        cmocka_unit_test(empty_and_full_keep_their_surface),
        cmocka_unit_test(any_pose_pivot_and_winding_agree_with_clipping),
        cmocka_unit_test(a_gap_between_pieces_is_crossed),
        cmocka_unit_test(results_do_not_depend_on_earlier_calls),
        cmocka_unit_test(degenerate_input_gives_finite_results),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
