/* Building, patching and measuring trees. */
#include "base/json.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

cJSON *json_floats(const float *values, size_t count) {
    Buffer text = {0};
    buffer_text(&text, "[");
    for (size_t i = 0; i < count; i++) {
        char number[NUMBER_TEXT_SIZE] = "0"; /* never "-0" */
        if (values[i] != 0)
            text_from_float(number, values[i]);

        if (i > 0)
            buffer_text(&text, ",");
        buffer_text(&text, number);
    }
    buffer_text(&text, "]");

    cJSON *json = NULL;
    if (!text.failed)
        json = cJSON_CreateRaw((const char *)text.data);
    buffer_free(&text);
    return json;
}

void json_add(cJSON *object, const char *key, cJSON *item) {
    if (!item)
        return;
    if (!cJSON_AddItemToObject(object, key, item))
        cJSON_Delete(item);
}

void json_push(cJSON *array, cJSON *item) {
    if (!item)
        return;
    if (!cJSON_AddItemToArray(array, item))
        cJSON_Delete(item);
}

void json_move_members(cJSON *object, cJSON *from) {
    /* A member that is detached keeps its key. */
    while (from && from->child)
        json_push(object, cJSON_DetachItemViaPointer(from, from->child));
}

cJSON *json_merge_patch(cJSON *target, const cJSON *patch) {
    if (!cJSON_IsObject(patch)) {
        cJSON_Delete(target);
        return cJSON_Duplicate(patch, true);
    }
    if (!cJSON_IsObject(target)) {
        cJSON_Delete(target);
        target = cJSON_CreateObject();
    }

    /* New members wait aside, so that a patch with very many keys does not search through its own. */
    cJSON *merged = cJSON_CreateObject();
    for (const cJSON *change = patch->child; change; change = change->next) {
        cJSON *old = cJSON_DetachItemFromObjectCaseSensitive(target, change->string);
        if (cJSON_IsNull(change))
            cJSON_Delete(old);
        else
            json_add(merged, change->string, json_merge_patch(old, change));
    }

    json_move_members(target, merged);
    cJSON_Delete(merged);
    return target;
}

JsonSummary json_summary(const cJSON *json) {
    JsonSummary summary;
    if (cJSON_IsString(json))
        snprintf(summary.text, sizeof summary.text, "\"%.48s\"", json->valuestring);
    else if (cJSON_IsNumber(json))
        snprintf(summary.text, sizeof summary.text, "%.15g", json->valuedouble);
    else if (cJSON_IsArray(json))
        snprintf(summary.text, sizeof summary.text, "an array of %d", cJSON_GetArraySize(json));
    else if (cJSON_IsBool(json))
        text_copy(summary.text, sizeof summary.text, cJSON_IsTrue(json) ? "true" : "false");
    else if (cJSON_IsObject(json))
        text_copy(summary.text, sizeof summary.text, "an object");
    else
        text_copy(summary.text, sizeof summary.text, "null");
    return summary;
}

size_t json_bytes(const cJSON *json) {
    enum { KEY_AND_ALLOCATOR_BYTES = 48 };
    size_t bytes = sizeof *json + KEY_AND_ALLOCATOR_BYTES;
    if (json->valuestring)
        bytes += strlen(json->valuestring);

    for (const cJSON *child = json->child; child; child = child->next)
        bytes += json_bytes(child);
    return bytes;
}
