#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/deadline.h"
#include "base/json.h"
#include "base/system.h"
#include "base/text.h"
#include "check.h"
#include "media/format.h"

static void numbers_read_back_exactly_and_print_short(void **unused) {
    char text[NUMBER_TEXT_SIZE];
    uint32_t seed = 6;
    for (int i = 0; i < 20000; i++) {
        double value = chance(&seed, -1, 1) * pow(10, chance(&seed, -30, 30));
        text_from_double(text, value);
        assert_true(strtod(text, NULL) == value);
        text_from_float(text, (float)value);
        assert_true((float)strtod(text, NULL) == (float)value);
    }
    text_from_float(text, 0.1f);
    assert_string_equal(text, "0.1");
}

static void merge_patch_replaces_removes_and_descends(void **unused) {
    cJSON *patch =
        cJSON_Parse("{\"a\":null,\"b\":{\"c\":null,\"e\":{\"f\":null}},\"g\":[null],\"h\":{\"i\":1}}");
    cJSON *merged =
        json_merge_patch(cJSON_Parse("{\"a\":1,\"b\":{\"c\":2,\"d\":3},\"g\":[1,2],\"h\":7,\"k\":8}"), patch);
    cJSON *expected = cJSON_Parse("{\"b\":{\"d\":3,\"e\":{}},\"g\":[null],\"h\":{\"i\":1},\"k\":8}");
    assert_true(cJSON_Compare(merged, expected, true));
    cJSON_Delete(patch);
    cJSON_Delete(merged);
    cJSON_Delete(expected);
}

static void a_message_cut_short_is_still_utf8(void **unused) {
    char word[2001] = "";
    for (size_t i = 0; i < 2000; i += 2)
        text_copy(word + i, 3, "\xc3\xa9");
    Error error;
    error_format(&error, ERROR_INVALID, "%s", word);
    error_prefix_key(&error, word);
    assert_int_equal(text_valid_utf8((const uint8_t *)error.detail, strlen(error.detail)),
                     strlen(error.detail));
    assert_int_equal(text_valid_utf8((const uint8_t *)error.pointer, strlen(error.pointer)),
                     strlen(error.pointer));
}

static int processors_under(const char *root, const char *quota) {
    char path[128];
    Error error;
    snprintf(path, sizeof path, "%s/cpu.max", root);
    assert_true(system_write_file(path, quota, strlen(quota), &error));
    int count = system_processors(root);
    unlink(path);
    return count;
}

static void the_processor_count_follows_a_cgroup_quota(void **unused) {
    char root[] = P_tmpdir "/slosh-cgroup-XXXXXX";
    assert_non_null(mkdtemp(root));
    int all = system_processors(root);
    assert_int_equal(processors_under(root, "50000 100000\n"), 1);
    assert_int_equal(processors_under(root, "150000 100000\n"), all < 2 ? all : 2);
    assert_int_equal(processors_under(root, "max 100000\n"), all);
    assert_int_equal(processors_under(root, "900000000 100000\n"), all);
    rmdir(root);
}

static void assert_stopped(bool succeeded, const Error *error) {
    assert_false(succeeded);
    assert_non_null(strstr(error->detail, "the test says so"));
}

static void codecs_stop_at_a_deadline_and_work_again_after(void **unused) {
    enum { SIDE = 64 };
    static uint8_t pixels[4 * SIDE * SIDE];
    uint32_t seed = 7;
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)chance(&seed, 0, 255);
    const Image picture = {pixels, SIDE, SIDE};

    Deadline cancelled;
    deadline_start(&cancelled);
    deadline_cancel(&cancelled, "the test says so");

    const OutputFormat *const formats[] = {&png_format, &jpeg_format, &webp_format};
    ImageEncoder encoder = {0};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        Buffer before = {0}, stopped = {0}, after = {0};
        Image decoded;
        Error error;
        assert_true(image_encode(&encoder, &picture, formats[i], 85, &before, &error));

        deadline_adopt(&cancelled);
        assert_stopped(image_encode(&encoder, &picture, formats[i], 85, &stopped, &error), &error);
        error = (Error){0};
        assert_stopped(image_decode(before.data, before.size, &decoded, &error), &error);
        deadline_adopt(NULL);

        assert_true(image_encode(&encoder, &picture, formats[i], 85, &after, &error));
        assert_int_equal(after.size, before.size);
        assert_memory_equal(after.data, before.data, before.size);
        buffer_free(&before);
        buffer_free(&stopped);
        buffer_free(&after);
    }
    image_encoder_free(&encoder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_back_exactly_and_print_short),
        cmocka_unit_test(merge_patch_replaces_removes_and_descends),
        cmocka_unit_test(a_message_cut_short_is_still_utf8),
        cmocka_unit_test(the_processor_count_follows_a_cgroup_quota),
        cmocka_unit_test(codecs_stop_at_a_deadline_and_work_again_after),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
