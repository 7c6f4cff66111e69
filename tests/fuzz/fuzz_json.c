/* The input is a JSON text. */
#include <string.h>

#include "exercise.h"

static void check_prints_back(const cJSON *json) {
    Buffer first = {0};
    json_print(json, &first);

    Error error = {0};
    cJSON *again = json_parse(first.data, first.size, &error);
    require(again != NULL, error.detail);

    Buffer second = {0};
    json_print(again, &second);
    require(strcmp((const char *)first.data, (const char *)second.data) == 0, "what is printed reads back");

    cJSON_Delete(again);
    buffer_free(&first);
    buffer_free(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    cJSON *json = json_parse(data, size, &error);
    if (json)
        check_prints_back(json);
    else
        check_refusal(&error);

    cJSON_Delete(json);
    return 0;
}
