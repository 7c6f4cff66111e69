#include "base/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum { LINE_WIDTH = 110 };

static void print_string(const char *text, Buffer *out) {
    buffer_text(out, "\"");
    while (*text) {
        size_t plain = 0;
        while ((unsigned char)text[plain] >= ' ' && text[plain] != '"' && text[plain] != '\\')
            plain++;
        buffer_append(out, text, plain);
        text += plain;
        if (*text == '"' || *text == '\\')
            buffer_printf(out, "\\%c", *text++);
        else if (*text)
            buffer_printf(out, "\\u%04x", *text++);
    }
    buffer_text(out, "\"");
}

static void print_on_one_line(const cJSON *json, bool spaced, Buffer *out) {
    if (cJSON_IsObject(json) || cJSON_IsArray(json)) {
        bool keyed = cJSON_IsObject(json);
        buffer_text(out, keyed ? "{" : "[");
        for (const cJSON *child = json->child; child; child = child->next) {
            if (keyed) {
                print_string(child->string, out);
                buffer_text(out, spaced ? ": " : ":");
            }
            print_on_one_line(child, spaced, out);
            if (child->next)
                buffer_text(out, spaced ? ", " : ",");
        }
        buffer_text(out, keyed ? "}" : "]");
    } else if (cJSON_IsString(json)) {
        print_string(json->valuestring, out);
    } else if (cJSON_IsRaw(json)) {
        buffer_text(out, json->valuestring);
    } else if (cJSON_IsNumber(json) && isfinite(json->valuedouble)) {
        char number[NUMBER_TEXT_SIZE];
        text_from_double(number, json->valuedouble);
        buffer_text(out, number);
    } else {
        buffer_text(out, cJSON_IsTrue(json) ? "true" : cJSON_IsFalse(json) ? "false" : "null");
    }
}

void json_print(const cJSON *json, Buffer *out) {
    out->failed |= !json;
    if (json)
        print_on_one_line(json, false, out);
}

static void print_indented(const cJSON *json, int depth, Buffer *out) {
    size_t start = out->size;
    print_on_one_line(json, true, out);
    if (!json->child || out->size - start + 2 * (size_t)depth <= LINE_WIDTH)
        return;
    buffer_truncate(out, start);
    bool keyed = cJSON_IsObject(json);
    buffer_text(out, keyed ? "{" : "[");
    for (const cJSON *child = json->child; child; child = child->next) {
        buffer_printf(out, "\n%*s", 2 * depth + 2, "");
        if (keyed) {
            print_string(child->string, out);
            buffer_text(out, ": ");
        }
        print_indented(child, depth + 1, out);
        buffer_text(out, child->next ? "," : "");
    }
    buffer_printf(out, "\n%*s%s", 2 * depth, "", keyed ? "}" : "]");
}

void json_print_pretty(const cJSON *json, Buffer *out) {
    out->failed |= !json;
    if (json)
        print_indented(json, 0, out);
    buffer_text(out, "\n");
}

cJSON *json_floats(const float *values, size_t count) {
    Buffer text = {0};
    buffer_text(&text, "[");
    for (size_t i = 0; i < count; i++) {
        char number[NUMBER_TEXT_SIZE] = "0";
        if (values[i] != 0)
            text_from_float(number, values[i]);
        buffer_text(&text, number);
        buffer_text(&text, i + 1 < count ? "," : "");
    }
    buffer_text(&text, "]");
    cJSON *json = text.failed ? NULL : cJSON_CreateRaw((const char *)text.data);
    buffer_free(&text);
    return json;
}

void json_add(cJSON *object, const char *key, cJSON *item) {
    if (item && !cJSON_AddItemToObject(object, key, item))
        cJSON_Delete(item);
}

void json_push(cJSON *array, cJSON *item) {
    if (item && !cJSON_AddItemToArray(array, item))
        cJSON_Delete(item);
}

void json_move_members(cJSON *object, cJSON *from) {
    while (from && from->child)
        json_push(object, cJSON_DetachItemViaPointer(from, from->child));
}

cJSON *json_merge_patch(cJSON *target, const cJSON *patch) {
    if (!cJSON_IsObject(patch) || !cJSON_IsObject(target)) {
        cJSON_Delete(target);
        if (!cJSON_IsObject(patch))
            return cJSON_Duplicate(patch, true);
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
    else
        text_copy(summary.text, sizeof summary.text, cJSON_IsObject(json) ? "an object" : "null");
    return summary;
}

size_t json_bytes(const cJSON *json) {
    size_t bytes = sizeof *json + 48 + (json->valuestring ? strlen(json->valuestring) : 0);
    for (const cJSON *child = json->child; child; child = child->next)
        bytes += json_bytes(child);
    return bytes;
}
