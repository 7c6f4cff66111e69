#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/vector.h"
#include "check.h"
#include "media/mesh/mesh.h"

#define TRIANGLE "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
#define CORNERS "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\n"
#define WALLS "f 1 4 3 2\nf 5 6 7 8\nf 1 5 8 4\nf 2 3 7 6\n"
#define CUBE CORNERS WALLS "f 1 2 6 5\nf 4 8 7 3\n"
#define INWARD "f -7 -6 -5 -8\nf -1 -2 -3 -4\nf -5 -1 -4 -8\nf -3 -2 -6 -7\nf -4 -3 -7 -8\nf -6 -2 -1 -5\n"
#define NEXT_CORNERS "v 1 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 0 1\nv 2 0 1\nv 2 1 1\nv 1 1 1\n"

static Vector position(const Mesh *mesh, size_t corner) {
    return vector_load(mesh->vertices[mesh->indices[corner]].position);
}

static Vector across(const Mesh *mesh, size_t triangle) {
    return vector_across(position(mesh, 3 * triangle), position(mesh, 3 * triangle + 1),
                         position(mesh, 3 * triangle + 2));
}

/* Taken from far away, so that a hole left open spoils it. */
static double volume(const Mesh *mesh) {
    double sum = 0;
    for (size_t i = 0; i < mesh->triangle_count + mesh->cap_count; i++)
        sum += vector_dot(vector_sub(position(mesh, 3 * i), (Vector){17, -23, 31}), across(mesh, i)) / 6;
    return sum;
}

static double area(const Mesh *mesh) {
    double sum = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++)
        sum += vector_length(across(mesh, i)) / 2;
    return sum;
}

static Mesh read_bytes(const void *data, size_t size) {
    Mesh mesh;
    Error error;
    if (!mesh_from_obj(&mesh, data, size, &error))
        fail_msg("%s", error.detail);
    for (uint32_t i = 0; i < mesh.vertex_count; i++) {
        const MeshVertex *vertex = &mesh.vertices[i];
        assert_near(vector_length(vector_load(vertex->normal)), 1, 1e-5);
        assert_near(vector_length(vector_load(vertex->tangent)), 1, 1e-5);
        assert_near(vector_dot(vector_load(vertex->normal), vector_load(vertex->tangent)), 0, 1e-4);
        assert_true(isfinite(vertex->uv[0]) && isfinite(vertex->uv[1]));
    }
    return mesh;
}

static Mesh read_text(const char *text) {
    return read_bytes(text, strlen(text));
}

static void assert_one_triangle(Mesh mesh) {
    assert_int_equal(mesh.triangle_count, 1);
    assert_int_equal(mesh.vertex_count, 3);
    assert_near(across(&mesh, 0).z, 1, 0);
    for (int i = 0; i < 3; i++)
        assert_near(mesh.vertices[i].normal[2], 1, 1e-6);
    mesh_free(&mesh);
}

static void every_spelling_reads_the_same(void **state) {
    (void)state;
    const char *const texts[] = {
        TRIANGLE "f 1 2 3",
        TRIANGLE "f -3 -2 -1\n",
        "f 1 2 3\n" TRIANGLE,
        TRIANGLE "vt 0\nf 1/1 2/1 3/1\n",
        TRIANGLE "vn 0 0 5\nf 1//1 2//1 3//-1\n",
        TRIANGLE "vt 0 0 0\nvn 0 0 -1\nf 1/1/1 2/1/1 3/1/1\n",
        TRIANGLE "vt nan nan\nvn -1.#IND00 1.#QNAN 0\nvn 0 0 0\nf 1/1/1 2//2 3//\n",
        "v 0 0 0 1\nv 1. 0 0 .5 .5 .5\nv -0 +1e0 0.0E+00 255 0 0 255\nf 1 2 3\n",
        "\tv\t0 0\t0 # one\r\n  v 1 0 0#two\rv 0 \\\r\n 1\\ \n0\r\r\nf 1 2\\\n3 # end\n\x1a",
        "\xef\xbb\xbf" TRIANGLE "\xef\xbb\xbf"
        "f 1\xc2\xa0"
        "2 3\n",
        "# caf\xe9 C:\\dir\\\nmtllib C:\\none\\\n" TRIANGLE
        "o \xff\ng a b\ns off\nusemtl x\nl 1 \\\n2\np 1\nf 1 2 3\n",
        TRIANGLE "v 9 9 9\nf 1 2\nf 1 1 2\nf 1 2 2 3 1\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_one_triangle(read_text(texts[i]));
    for (size_t high = 0; high < 2; high++) {
        uint8_t wide[128] = {0};
        wide[high] = 0xfe;
        wide[1 - high] = 0xff;
        for (size_t i = 0; texts[0][i]; i++)
            wide[2 + 2 * i + 1 - high] = (uint8_t)texts[0][i];
        assert_one_triangle(read_bytes(wide, 2 + 2 * strlen(texts[0])));
    }
}

static void solids_come_out_closed_and_outward(void **state) {
    (void)state;
    const struct {
        const char *text;
        uint32_t triangles, caps;
        double volume;
    } cases[] = {
        {CUBE, 12, 0, 1},
        {CORNERS INWARD, 12, 0, 1},
        {CORNERS "f 5 6 2 1\n" WALLS "f 3 7 8 4\n", 12, 0, 1}, /* two faces reversed */
        {CORNERS WALLS "f 1 2 6 5\n", 10, 2, 1},               /* no lid */
        {CORNERS WALLS, 8, 4, 1},                              /* a tube */
        {CORNERS WALLS "f 1 2 6\nf 4 8 7\n", 10, 2, 1},        /* two small holes */
        {CUBE INWARD, 12, 0, 1},                               /* two-sided */
        {CUBE "f 4 8 7 3\n", 14, 2, 1},                        /* one face twice */
        {CUBE "v 0 0 3\nv 2 0 3\nv 2 2 3\nv 0 2 3\nv 0 0 5\nv 2 0 5\nv 2 2 5\nv 0 2 5\n" INWARD, 24, 0, 9},
        {CORNERS INWARD NEXT_CORNERS INWARD, 24, 0, 2}, /* two that share a wall */
        {CORNERS WALLS "f 1 2 6 5\nv 0 1.000001 0\nv -1e-6 1 1\nv 1 1 1\nv .999999 1 0\nf 9 10 11 12\n", 12,
         0, 1},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Mesh mesh = read_text(cases[i].text);
        assert_int_equal(mesh.triangle_count, cases[i].triangles);
        assert_int_equal(mesh.cap_count, cases[i].caps);
        assert_near(volume(&mesh), cases[i].volume, 1e-9);
        for (size_t k = 0; k < 3 * (size_t)mesh.triangle_count; k++) {
            Vector normal = vector_load(mesh.vertices[mesh.indices[k]].normal);
            assert_near(vector_dot(normal, vector_unit(across(&mesh, k / 3))), 1, 1e-6);
        }
        mesh_free(&mesh);
    }
}

static void terrain_keeps_facing_up_and_gets_planar_uvs(void **state) {
    (void)state;
    Mesh mesh =
        read_text("v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv 0 -0.2 0\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n");
    assert_int_equal(mesh.vertex_count, 5);
    for (uint32_t i = 0; i < 5; i++) {
        assert_true(mesh.vertices[i].normal[1] > 0.95 && mesh.vertices[i].tangent[0] > 0.95);
        assert_near(mesh.vertices[i].uv[0], 0.5 + mesh.vertices[i].position[0] / 2, 1e-6);
        assert_near(mesh.vertices[i].uv[1], 0.5 - mesh.vertices[i].position[2] / 2, 1e-6);
    }
    mesh_free(&mesh);
}

static void tangents_follow_the_files_uvs(void **state) {
    (void)state;
    Mesh mesh = read_text(TRIANGLE "vt 0 0\nvt 0 0.5\nvt 0.25 0\nf 1/1 2/2 3/3\n");
    assert_near(mesh.vertices[1].uv[1], 0.5, 0);
    assert_near(mesh.vertices[0].tangent[1], 1, 1e-6);
    assert_near(mesh.vertices[0].tangent[3], -1, 0);
    mesh_free(&mesh);
}

static void vertices_keep_their_order(void **state) {
    (void)state;
    Mesh sphere;
    Error error;
    Buffer text = {0};
    assert_true(mesh_from_shape(&sphere, SHAPE_SPHERE, 6, &error));
    mesh_write_obj(&sphere, NULL, &text);
    Mesh mesh = read_bytes(text.data, text.size);
    assert_int_equal(mesh.vertex_count, sphere.vertex_count);
    assert_memory_equal(mesh.indices, sphere.indices, sphere.triangle_count * sizeof(uint32_t[3]));
    for (uint32_t i = 0; i < mesh.vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            assert_near(mesh.vertices[i].position[axis], sphere.vertices[i].position[axis], 0);
            assert_near(mesh.vertices[i].normal[axis], sphere.vertices[i].normal[axis], 0.01);
        }
        assert_near(mesh.vertices[i].uv[1], sphere.vertices[i].uv[1], 1e-6);
    }
    buffer_free(&text);
    mesh_free(&sphere);
    mesh_free(&mesh);

    mesh = read_text(CUBE);
    assert_int_equal(mesh.vertex_count, 24);
    for (uint32_t i = 0; i < 24; i++)
        assert_true(i < 8 ? mesh.welded[i] == i : mesh.welded[i] < 8);
    mesh_free(&mesh);
}

/* A star of seeded spikes, as one face. Sets its true area. */
static Mesh read_star(int corners, double *star_area) {
    Buffer text = {0};
    double first = 0, previous = 0;
    uint32_t seed = (uint32_t)corners;
    *star_area = 0;
    for (int i = 0; i <= corners; i++) {
        seed = seed * 1664525 + 1013904223;
        double radius = i == corners ? first : 1 + (seed >> 8) * 0x1p-22, angle = 2 * M_PI * i / corners;
        first = i ? first : radius;
        *star_area += previous * radius * sin(2 * M_PI / corners) / 2;
        previous = radius;
        buffer_printf(&text, "v %.9g 0 %.9g\n", radius * cos(angle), radius * sin(angle));
    }
    buffer_text(&text, "f");
    for (int i = 1; i <= corners; i++)
        buffer_printf(&text, " %d", i);
    Mesh mesh = read_bytes(text.data, text.size);
    buffer_free(&text);
    return mesh;
}

static void concave_faces_are_covered_once(void **state) {
    (void)state;
    for (int corners = 4; corners < 3000; corners += 1 + corners / 3) {
        double expected;
        Mesh mesh = read_star(corners, &expected);
        assert_int_equal(mesh.triangle_count, corners - 2);
        assert_near(area(&mesh), expected, 1e-4);
        mesh_free(&mesh);
    }
    /* A square bridged to a square hole, with a corner in the middle of one side. */
    Mesh mesh =
        read_text("v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\nv 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\nv 1.5 0 0\n"
                  "f 1 9 2 3 4 1 5 6 7 8 5\n");
    assert_near(area(&mesh), 8, 1e-9);
    mesh_free(&mesh);
}

static void a_one_sided_strip_is_still_closed(void **state) {
    (void)state;
    Mesh mesh = read_text(
        "v 0 0 0\nv 4 0 1\nv 5 3 0\nv 2 5 2\nv -1 3 0\nf 1 2 3\nf 2 3 4\nf 3 4 5\nf 4 5 1\nf 5 1 2\n");
    Vector sum = {0, 0, 0};
    for (size_t i = 0; i < mesh.triangle_count + mesh.cap_count; i++)
        sum = vector_add(sum, across(&mesh, i));
    assert_near(vector_length(sum), 0, 1e-9);
    mesh_free(&mesh);
}

static void dangling_uvs_and_normals_read_as_none(void **state) {
    (void)state;
    const char *const faces[] = {
        "f 1/1 2/1 3/1",          "f 1//1 2//2 3//3",
        "f 1/4/7 2/5/8 3/6/9",    "f 1/0/0 2/0/0 3/0/0",
        "f 1/-1/-1 2/-2/-2 3/-3", "vt 0.3 0.3\nvn 1 0 0\nf 1/2/2 2/4294967297/-2 3/0/99999999999999999999",
    };
    Mesh plain = read_text(TRIANGLE "f 1 2 3");

    for (size_t i = 0; i < COUNT_OF(faces); i++) {
        Buffer text = {0};
        buffer_printf(&text, TRIANGLE "%s", faces[i]);
        Mesh mesh = read_bytes(text.data, text.size);
        assert_int_equal(mesh.vertex_count, 3);
        assert_memory_equal(mesh.vertices, plain.vertices, 3 * sizeof(MeshVertex));
        mesh_free(&mesh);
        buffer_free(&text);
    }
    mesh_free(&plain);

    /* Those that do exist are kept, even if they come after the face. */
    Mesh mixed = read_text(TRIANGLE "f 1/1 2/2 3/1\nvt 0.25 0.75");
    assert_near(mixed.vertices[0].uv[1], 0.75, 0);
    assert_near(mixed.vertices[1].uv[0], 1, 0);
    mesh_free(&mixed);
}

static void assert_refused(const char *text, size_t size, const char *words) {
    Mesh mesh;
    Error error;
    assert_false(mesh_from_obj(&mesh, (const uint8_t *)text, size, &error));
    assert_null(mesh.vertices);
    assert_int_equal(error.kind, ERROR_INVALID);
    if (!strstr(error.detail, words))
        fail_msg("\"%s\" lacks \"%s\"", error.detail, words);
}

static void faults_name_their_line_and_cause(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"", "not an OBJ file"},
        {"ply\nformat ascii 1.0\nend_header\n0 0 0\n", "not an OBJ file"},
        {TRIANGLE "l 1 2\n", "no faces"},
        {TRIANGLE "f 1 1 1\n", "no faces with any area"},
        {"# a\r\nv 0 \\\r\n0 x\r\n", "line 3: \"x\" is not a number"},
        {"\rv 0,5 0 0", "line 2: \"0,5\" has a comma"},
        {"v 0 0", "line 1: \"v\" needs 3 numbers, but has 2"},
        {"v 0 0 nan", "line 1: \"nan\" is not a finite number"},
        {"v 0 0 1.#INF", "is not a finite number"},
        {"v 0 0 1e999", "is not a finite number"},
        {"v 0 0 -2e6", "within 1e6"},
        {"v1 0 0", "line 1: \"v1\" is not an OBJ statement"},
        {TRIANGLE "f 1 2 3\n1\n", "line 5: \"1\" is not an OBJ statement"},
        {TRIANGLE "f 0 1 2", "line 4: vertex index 0"},
        {TRIANGLE "f 1 2 4\nf 1 2 3", "line 4: vertex index 4 is out of range: the file has 3"},
        {TRIANGLE "f 1 2 -4", "line 4: vertex index -4 is out of range"},
        {TRIANGLE "f 1 2 4294967297", "vertex index 4294967297 is out of range"},
        {TRIANGLE "f 1/1 2/1 4/1", "line 4: vertex index 4 is out of range"},
        {TRIANGLE "f 1 2 3.0", "line 4: \"3.0\" is not a face corner"},
        {TRIANGLE "f 1 2 /", "is not a face corner"},
        {"\xff\xfev", "UTF-16"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
    assert_refused("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", 16, "not an OBJ file: it is binary");
}

static void reading_stops_at_the_triangle_limit(void **state) {
    (void)state;
    int64_t usual = limit_of(LIMIT_TRIANGLES);
    limits[LIMIT_TRIANGLES].value = 10;
    assert_refused(CUBE, strlen(CUBE), "line 14: 11 is over the limit of 10 triangles");
    Mesh mesh = read_text(CORNERS WALLS "f 1 2 6 5\n");
    mesh_free(&mesh);
    limits[LIMIT_TRIANGLES].value = usual;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_reads_the_same),
        cmocka_unit_test(solids_come_out_closed_and_outward),
        cmocka_unit_test(terrain_keeps_facing_up_and_gets_planar_uvs),
        cmocka_unit_test(tangents_follow_the_files_uvs),
        cmocka_unit_test(vertices_keep_their_order),
        cmocka_unit_test(concave_faces_are_covered_once),
        cmocka_unit_test(a_one_sided_strip_is_still_closed),
        cmocka_unit_test(dangling_uvs_and_normals_read_as_none),
        cmocka_unit_test(faults_name_their_line_and_cause),
        cmocka_unit_test(reading_stops_at_the_triangle_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
