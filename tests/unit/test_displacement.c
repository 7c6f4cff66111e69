#include <string.h>

#include "check.h"
#include "engine/displacement.h"

static float values[] = {0, 0.5f, -1, 2, 0.1f, 4};
static const Displacement list = {.values = values, .count = 6};
static const Displacement line = {.values = values, .count = 6, .x0 = -1, .dx = 0.5};
static const Displacement grid = {
    .values = values, .count = 6, .x0 = -1, .dx = 0.5, .rows = 2, .z0 = 3, .dz = 0.25};

static void assert_prints(const Displacement *displacement, const char *expected) {
    cJSON *json = cJSON_CreateObject();
    Buffer text = {0};
    assert_true(displacement_print(displacement, json));
    json_print(json, &text);

    assert_string_equal(text.data, expected);
    cJSON_Delete(json);
    buffer_free(&text);
}

static void json_says_where_the_values_lie(void **unused) {
    assert_prints(&list, "{\"count\":6,\"values\":[0,0.5,-1,2,0.1,4]}");
    assert_prints(&line, "{\"count\":6,\"x0\":-1,\"dx\":0.5,\"values\":[0,0.5,-1,2,0.1,4]}");
    assert_prints(&grid, "{\"count\":6,\"x0\":-1,\"dx\":0.5,\"z0\":3,\"dz\":0.25,\"rows\":2,\"columns\":3,"
                         "\"values\":[0,0.5,-1,2,0.1,4]}");
}

static void f32_is_the_bare_values(void **unused) {
    Buffer file = {0};
    displacement_write_f32(&grid, &file);

    assert_int_equal(file.size, 24);
    assert_memory_equal(file.data, "\0\0\0\0\0\0\0\x3f\0\0\x80\xbf", 12);
    buffer_free(&file);
}

static void assert_npy(const Displacement *displacement, const char *header) {
    Buffer file = {0};
    displacement_write_npy(displacement, &file);

    assert_int_equal(file.size, 128 + sizeof values);
    assert_memory_equal(file.data, "\x93NUMPY\1\0\x76\0", 10);
    assert_memory_equal(file.data + 10, header, strlen(header));

    const char *padding = (const char *)file.data + 10 + strlen(header);
    assert_ptr_equal(padding + strspn(padding, " "), file.data + 127);
    assert_int_equal(file.data[127], '\n');
    assert_memory_equal(file.data + 128, values, sizeof values);
    buffer_free(&file);
}

static void npy_has_the_shape_of_the_buffer(void **unused) {
    assert_npy(&line, "{'descr': '<f4', 'fortran_order': False, 'shape': (6,), }");
    assert_npy(&grid, "{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3), }");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_says_where_the_values_lie),
        cmocka_unit_test(f32_is_the_bare_values),
        cmocka_unit_test(npy_has_the_shape_of_the_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
