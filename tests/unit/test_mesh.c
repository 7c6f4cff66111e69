#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/vector.h"
#include "check.h"
#include "media/cavity/cavity.h"
#include "media/mesh/mesh.h"

static Mesh shape(MeshShape which, int segments) {
    Mesh mesh;
    Error error;
    assert_true(mesh_from_shape(&mesh, which, segments, &error));
    return mesh;
}

static Mesh turned(const double (*profile)[2], size_t count, int segments) {
    Mesh mesh;
    Error error;
    assert_true(mesh_from_profile(&mesh, profile, count, segments, &error));
    return mesh;
}

static Vector position(const Mesh *mesh, size_t corner) {
    return vector_load(mesh->vertices[mesh->indices[corner]].position);
}

static double volume(const Mesh *mesh) {
    double sum = 0;
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i += 3)
        sum += vector_dot(position(mesh, i), vector_cross(position(mesh, i + 1), position(mesh, i + 2))) / 6;
    return sum;
}

/* Every welded edge runs as often one way as the other, so any odd function of its ends sums to zero. */
static bool is_closed(const Mesh *mesh) {
    uint64_t sum = 0;
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        uint64_t from = mesh->welded[mesh->indices[i]] + 1,
                 to = mesh->welded[mesh->indices[i - i % 3 + (i + 1) % 3]] + 1;
        sum += (from * from * from ^ to * 0x9e3779b97f4a7c15) - (to * to * to ^ from * 0x9e3779b97f4a7c15);
    }
    return sum == 0;
}

/* Normals face the way their triangles do, and tangents and bitangents follow the UVs. */
static void assert_frames(const Mesh *mesh, bool has_seam) {
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i += 3) {
        const MeshVertex *a = &mesh->vertices[mesh->indices[i]];
        Vector normal = vector_load(a->normal), tangent = vector_load(a->tangent);
        assert_near(vector_length(normal), 1, 1e-6);
        assert_near(vector_length(tangent), 1, 1e-6);
        assert_near(vector_dot(normal, tangent), 0, 1e-6);
        assert_true(vector_dot(normal, vector_across(position(mesh, i), position(mesh, i + 1),
                                                     position(mesh, i + 2))) > 0);
        const MeshVertex *b = &mesh->vertices[mesh->indices[i + 1]];
        Vector edge = vector_sub(position(mesh, i + 1), position(mesh, i));
        if (has_seam && b->uv[1] == a->uv[1])
            assert_true(vector_dot(edge, tangent) * (b->uv[0] - a->uv[0]) > 0);
        if (has_seam && b->uv[0] == a->uv[0])
            assert_true(
                vector_dot(edge, vector_cross(normal, tangent)) * a->tangent[3] * (b->uv[1] - a->uv[1]) > 0);
    }
}

static void shapes_have_their_sizes(void **state) {
    (void)state;
    const double disc_64 = 32 * sin(M_PI / 32) / 4;
    const struct {
        MeshShape shape;
        uint32_t vertices, triangles;
        double size[3], volume, tolerance;
    } cases[] = {
        {SHAPE_SPHERE, 10242, 20480, {1, 1, 1}, M_PI / 6, 4e-4},
        {SHAPE_BOX, 24, 12, {1, 1, 1}, 1, 1e-9},
        {SHAPE_CYLINDER, 390, 256, {1, 1, 1}, disc_64, 1e-6},
        {SHAPE_BOTTLE, 2058, 3744, {1, 2.4, 1}, 1.25, 0.03},
        {SHAPE_FLASK, 2156, 3840, {1, 1.45, 1}, 0.555, 0.01},
        {SHAPE_PLANE, 65 * 65, 8192, {1, 0, 1}, 0, 0},
        {SHAPE_QUAD, 4, 2, {1, 1, 0}, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Mesh mesh = shape(cases[i].shape, 0);
        assert_int_equal(mesh.vertex_count, cases[i].vertices);
        assert_int_equal(mesh.triangle_count, cases[i].triangles);
        assert_int_equal(mesh_bytes(&mesh), 52 * cases[i].vertices + 12 * cases[i].triangles);
        for (int axis = 0; axis < 3; axis++) {
            assert_near(mesh.high[axis], cases[i].size[axis] / 2, 1e-6);
            assert_near(mesh.low[axis], -cases[i].size[axis] / 2, 1e-6);
        }
        assert_near(volume(&mesh), cases[i].volume, cases[i].tolerance);
        assert_frames(&mesh, cases[i].shape != SHAPE_SPHERE);
        mesh_free(&mesh);
    }
}

static void solids_are_closed_and_centred_at_any_detail(void **state) {
    (void)state;
    for (MeshShape which = SHAPE_SPHERE; which <= SHAPE_FLASK; which++) {
        for (int segments = which <= SHAPE_BOX ? 1 : 3; segments <= 9; segments++) {
            Mesh mesh = shape(which, segments);
            assert_true(is_closed(&mesh));
            for (int axis = 0; axis < 3; axis++)
                assert_near(mesh.low[axis], -mesh.high[axis], 1e-6);
            if (which != SHAPE_SPHERE)
                assert_near(fmaxf(mesh.high[0], mesh.high[2]), 0.5, 1e-6);
            mesh_free(&mesh);
        }
    }
}

static void sphere_v_points_north(void **state) {
    (void)state;
    Mesh mesh = shape(SHAPE_SPHERE, 4);
    int poles = 0;
    for (uint32_t i = 0; i < mesh.vertex_count; i++) {
        const MeshVertex *vertex = &mesh.vertices[i];
        Vector normal = vector_load(vertex->normal);
        Vector north = vector_scale(vector_cross(normal, vector_load(vertex->tangent)), vertex->tangent[3]);
        assert_near(north.y, hypot(normal.x, normal.z), 1e-6);
        assert_near(-cos(M_PI * vertex->uv[1]), normal.y, 1e-6);
        assert_near(vector_length(north), 1, 1e-6);
        poles += fabs(normal.y) == 1;
    }
    assert_int_equal(poles, 2);
    mesh_free(&mesh);
}

static void plane_v_runs_along_minus_z(void **state) {
    (void)state;
    Mesh mesh = shape(SHAPE_PLANE, 3);
    for (uint32_t i = 0; i < mesh.vertex_count; i++) {
        assert_near(mesh.vertices[i].uv[0], 0.5 + mesh.vertices[i].position[0], 1e-6);
        assert_near(mesh.vertices[i].uv[1], 0.5 - mesh.vertices[i].position[2], 1e-6);
        assert_near(mesh.vertices[i].normal[1], 1, 0);
    }
    mesh_free(&mesh);
}

static void profiles_take_any_order_and_repeats(void **state) {
    (void)state;
    /* With four sides, a radius r gives a square of area 2r^2. */
    const struct {
        double points[6][2];
        size_t count;
        uint32_t triangles;
        double volume;
    } cases[] = {
        {{{2, 5}, {2, 8}}, 2, 16, 24},
        {{{2, 8}, {2, 5}}, 2, 16, 24},
        {{{0, 4}, {0, 5}, {2, 5}, {2, 5}, {2, 8}, {0, 8}}, 6, 16, 24},
        {{{2, 5}, {0, 8}}, 2, 8, 8},
        {{{2, 5}, {0, 6.5}, {2, 8}}, 3, 16, 8},
        {{{1, 5}, {2, 5}, {2, 8}, {1, 8}, {1, 5}}, 5, 32, 18},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Mesh mesh = turned(cases[i].points, cases[i].count, 4);
        assert_int_equal(mesh.triangle_count, cases[i].triangles);
        assert_near(volume(&mesh), cases[i].volume, 1e-6);
        assert_near(mesh.low[1], 5, 0);
        assert_near(mesh.high[0], 2, 0);
        assert_true(is_closed(&mesh));
        assert_frames(&mesh, true);
        mesh_free(&mesh);
    }
}

static void profiles_crease_past_40_degrees(void **state) {
    (void)state;
    for (int degrees = 35; degrees <= 45; degrees += 10) {
        double angle = degrees * M_PI / 180;
        const double points[][2] = {{1, -1}, {1, 0}, {1 - sin(angle), cos(angle)}};
        Mesh mesh = turned(points, 3, 8);
        int at_bend = 0;
        for (uint32_t i = 0; i < mesh.vertex_count; i++) {
            if (mesh.vertices[i].position[1] != 0)
                continue;
            at_bend++;
            if (degrees == 35)
                assert_near(mesh.vertices[i].normal[1], sin(angle / 2), 1e-6);
        }
        assert_int_equal(at_bend, degrees == 35 ? 9 : 18);
        mesh_free(&mesh);
    }
}

static void assert_refused(bool built, const Mesh *mesh, const Error *error, const char *words) {
    assert_false(built);
    assert_null(mesh->vertices);
    assert_int_equal(error->kind, ERROR_INVALID);
    if (!strstr(error->detail, words))
        fail_msg("\"%s\" lacks \"%s\"", error->detail, words);
}

static void bad_requests_are_explained(void **state) {
    (void)state;
    Mesh mesh;
    Error error;
    assert_refused(mesh_from_shape(&mesh, SHAPE_BOTTLE, 2, &error), &mesh, &error, "at least 3 segments");
    assert_refused(mesh_from_shape(&mesh, SHAPE_BOX, -1, &error), &mesh, &error, "-1 segments");
    for (MeshShape which = SHAPE_SPHERE; which <= SHAPE_QUAD; which++)
        assert_refused(mesh_from_shape(&mesh, which, INT32_MAX, &error), &mesh, &error, "--max-triangles");
    const struct {
        double points[3][2];
        size_t count;
        const char *words;
    } cases[] = {
        {{{1, 0}}, 1, "at least 2 points"},
        {{{0, 0}, {0, 1}}, 2, "no area"},
        {{{1, 0}, {2, 0}}, 2, "no area"},
        {{{1, 0}, {1, 0}}, 2, "no area"},
        {{{1, 0}, {2, 1}, {1, 0}}, 3, "no area"},
        {{{1, 0}, {-1, 1}}, 2, "point 1 of the profile has the negative radius -1"},
        {{{1, NAN}, {1, 1}}, 2, "not within 1e6"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(mesh_from_profile(&mesh, cases[i].points, cases[i].count, 8, &error), &mesh, &error,
                       cases[i].words);
}

static void obj_is_written_at_the_given_positions(void **state) {
    (void)state;
    Mesh mesh = shape(SHAPE_QUAD, 0);
    const float positions[] = {0, -0.0f, 0, 1, 0, 0, 0, 0.1f, 0, 1, 1, -2.5f};
    Buffer out = {0};
    mesh_write_obj(&mesh, positions, &out);
    assert_string_equal((char *)out.data, "v 0 0 0\nv 1 0 0\nv 0 0.1 0\nv 1 1 -2.5\nf 1 2 4\nf 1 4 3\n");
    buffer_free(&out);
    mesh_free(&mesh);
}

static const double cup[][2] = {{0, 0}, {0.5, 0}, {0.5, 1}, {0.4, 1}, {0.4, 0.1}, {0, 0.1}};

static Mesh make_cup(int segments) {
    Mesh mesh;
    Error error;
    assert_true(mesh_from_profile(&mesh, cup, COUNT_OF(cup), segments, &error));
    return mesh;
}

static void a_cavity_knows_its_mouth(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        /* A quarter turn about X, one way or the other. */
        Mesh vessel = make_cup(40);
        Buffer text = {0};
        for (uint32_t i = 0; i < vessel.vertex_count; i++) {
            float *at = vessel.vertices[i].position;
            vector_store(at, (Vector){at[0], -sign * (double)at[2], sign * (double)at[1]});
        }
        mesh_write_obj(&vessel, NULL, &text);
        mesh_free(&vessel);

        Mesh cavity;
        Error error;
        assert_true(mesh_from_obj(&vessel, text.data, text.size, &error));
        assert_true(cavity_find(&cavity, &vessel, &error));

        Mouth mouth = cavity_mouth(&cavity);
        assert_near(mouth.direction.z, sign, 0);
        double length = 0;
        for (size_t i = 0; i < mouth.edge_count; i++) {
            Vector from = vector_load(mouth.rim[2 * i].position);
            assert_near(from.z, sign, 0);
            assert_near(hypot(from.x, from.y), 0.4, 1e-6);
            length += vector_length(vector_sub(vector_load(mouth.rim[2 * i + 1].position), from));
        }
        assert_near(length, 40 * 0.8 * sin(M_PI / 40), 1e-5);

        mesh_free(&cavity);
        mesh_free(&vessel);
        buffer_free(&text);
    }
}

/* A cup with its vertices shaken, some faces missing and stray triangles through it. */
static Mesh make_damaged_cup(uint32_t *seed) {
    Mesh whole = make_cup((int)chance(seed, 3, 20));
    Buffer text = {0};
    double shake = chance(seed, 0, 0.08);
    for (uint32_t i = 0; i < whole.vertex_count; i++) {
        const float *at = whole.vertices[i].position;
        buffer_printf(&text, "v %f %f %f\n", at[0] + chance(seed, 0, shake), at[1] + chance(seed, 0, shake),
                      at[2]);
    }

    for (size_t i = 0; i < whole.triangle_count; i++) {
        uint32_t corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = whole.welded[whole.indices[3 * i + k]] + 1;

        double luck = chance(seed, 0, 1);
        if (luck > 0.02)
            buffer_printf(&text, "f %u %u %u\n", corners[0], corners[1], corners[2]);
        if (luck > 0.98)
            buffer_printf(&text, "f %u %u %u\n", corners[0], corners[1],
                          (uint32_t)chance(seed, 1, whole.vertex_count));
    }

    Mesh mesh;
    Error error;
    assert_true(mesh_from_obj(&mesh, text.data, text.size, &error));
    mesh_free(&whole);
    buffer_free(&text);
    return mesh;
}

static void a_damaged_cups_cavity_is_closed(void **state) {
    (void)state;
    uint32_t seed = 5;
    int found = 0;
    for (int round = 0; round < 16; round++) {
        Mesh vessel = make_damaged_cup(&seed), cavity;
        Error error;
        if (cavity_find(&cavity, &vessel, &error))
            found++;

        /* The areas of a closed surface cancel. */
        Vector sum = {0, 0, 0};
        double volume = 0;
        for (size_t i = 0; i < cavity.triangle_count + cavity.cap_count; i++) {
            Vector corners[3];
            for (int k = 0; k < 3; k++)
                corners[k] = vector_load(cavity.vertices[cavity.indices[3 * i + k]].position);
            Vector twice_area = vector_across(corners[0], corners[1], corners[2]);
            sum = vector_add(sum, twice_area);
            volume += vector_dot(corners[0], twice_area) / 6;
        }
        assert_near(vector_length(sum), 0, 1e-9);
        assert_true(cavity.triangle_count == 0 || (volume > 0 && volume < M_PI / 4));

        mesh_free(&cavity);
        mesh_free(&vessel);
    }
    assert_true(found >= 14);
}

enum { JOB_SPHERE, JOB_PLANE, JOB_PROFILE, JOB_OBJ, JOB_CAVITY, JOB_COUNT };

typedef struct {
    Mesh cup;
    Buffer cup_as_obj;
} JobInput;

static JobInput make_job_input(void) {
    JobInput input = {.cup = make_cup(300)};
    mesh_write_obj(&input.cup, NULL, &input.cup_as_obj);
    return input;
}

/* Whether it works or not, a job leaves nothing charged; and one that fails leaves no mesh. */
static bool run_job(int job, const JobInput *input, Error *error) {
    Mesh mesh;
    bool done;
    if (job == JOB_SPHERE || job == JOB_PLANE)
        done = mesh_from_shape(&mesh, job == JOB_SPHERE ? SHAPE_SPHERE : SHAPE_PLANE, 0, error);
    else if (job == JOB_PROFILE)
        done = mesh_from_profile(&mesh, cup, COUNT_OF(cup), 300, error);
    else if (job == JOB_OBJ)
        done = mesh_from_obj(&mesh, input->cup_as_obj.data, input->cup_as_obj.size, error);
    else
        done = cavity_find(&mesh, &input->cup, error);

    assert_int_equal(budget_used(), 0);
    assert_true(done == (mesh.vertices != NULL));
    mesh_free(&mesh);
    return done;
}

static void building_stops_with_its_job(void **state) {
    (void)state;
    JobInput input = make_job_input();
    Deadline deadline;
    deadline_start(&deadline);
    deadline_cancel(&deadline, "its client left");

    deadline_adopt(&deadline);
    for (int job = 0; job < JOB_COUNT; job++) {
        Error error;
        assert_false(run_job(job, &input, &error));
        assert_non_null(strstr(error.detail, "its client left"));
    }
    deadline_adopt(NULL);

    mesh_free(&input.cup);
    buffer_free(&input.cup_as_obj);
}

static void building_keeps_within_the_memory_budget(void **state) {
    (void)state;
    JobInput input = make_job_input();
    int64_t usual = limit_of(LIMIT_MEMORY_BYTES);
    int64_t *budget = &limits[LIMIT_MEMORY_BYTES].value;

    /* Small steps, so that each stage in turn is the one that is refused. */
    for (int job = 0; job < JOB_COUNT; job++) {
        Error error;
        for (*budget = 1000; !run_job(job, &input, &error); *budget += *budget / 16)
            assert_non_null(strstr(error.detail, "--max-memory-bytes"));
        assert_in_range(*budget, 100000, 20000000);
    }
    *budget = usual;

    mesh_free(&input.cup);
    buffer_free(&input.cup_as_obj);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shapes_have_their_sizes),
        cmocka_unit_test(solids_are_closed_and_centred_at_any_detail),
        cmocka_unit_test(sphere_v_points_north),
        cmocka_unit_test(plane_v_runs_along_minus_z),
        cmocka_unit_test(profiles_take_any_order_and_repeats),
        cmocka_unit_test(profiles_crease_past_40_degrees),
        cmocka_unit_test(bad_requests_are_explained),
        cmocka_unit_test(obj_is_written_at_the_given_positions),
        cmocka_unit_test(a_cavity_knows_its_mouth),
        cmocka_unit_test(a_damaged_cups_cavity_is_closed),
        cmocka_unit_test(building_stops_with_its_job),
        cmocka_unit_test(building_keeps_within_the_memory_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
