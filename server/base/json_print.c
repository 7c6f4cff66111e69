#include <math.h>

#include "base/json.h"
#include "base/text.h"

enum { LINE_WIDTH = 110, INDENT = 2 };

static bool needs_escape(char c) {
    return (unsigned char)c < ' ' || c == '"' || c == '\\';
}

static void print_string(const char *text, Buffer *out) {
    buffer_text(out, "\"");

    while (true) {
        size_t plain = 0;
        while (!needs_escape(text[plain]))
            plain++;
        buffer_append(out, text, plain);

        char special = text[plain];
        if (special == '\0')
            break;
        if (special == '"' || special == '\\')
            buffer_printf(out, "\\%c", special);
        else
            buffer_printf(out, "\\u%04x", special);
        text += plain + 1;
    }

    buffer_text(out, "\"");
}

static void print_scalar(const cJSON *json, Buffer *out) {
    if (cJSON_IsString(json)) {
        print_string(json->valuestring, out);
    } else if (cJSON_IsRaw(json)) {
        buffer_text(out, json->valuestring);
    } else if (cJSON_IsNumber(json) && isfinite(json->valuedouble)) {
        char number[NUMBER_TEXT_SIZE];
        text_from_double(number, json->valuedouble);
        buffer_text(out, number);
    } else if (cJSON_IsBool(json)) {
        buffer_text(out, cJSON_IsTrue(json) ? "true" : "false");
    } else {
        buffer_text(out, "null");
    }
}

static void print_on_one_line(const cJSON *json, bool spaced, Buffer *out) {
    bool is_object = cJSON_IsObject(json);
    if (!is_object && !cJSON_IsArray(json)) {
        print_scalar(json, out);
        return;
    }

    buffer_text(out, is_object ? "{" : "[");
    for (const cJSON *child = json->child; child; child = child->next) {
        if (is_object) {
            print_string(child->string, out);
            buffer_text(out, spaced ? ": " : ":");
        }
        print_on_one_line(child, spaced, out);
        if (child->next)
            buffer_text(out, spaced ? ", " : ",");
    }
    buffer_text(out, is_object ? "}" : "]");
}

void json_print(const cJSON *json, Buffer *out) {
    if (json)
        print_on_one_line(json, false, out);
    else
        out->failed = true;
}

/* Tries one line first, and takes it back if it is too long. */
static void print_indented(const cJSON *json, int indent, Buffer *out) {
    size_t start = out->size;
    print_on_one_line(json, true, out);
    size_t width = (size_t)indent + out->size - start;
    if (!json->child || width <= LINE_WIDTH)
        return;
    buffer_truncate(out, start);

    bool is_object = cJSON_IsObject(json);
    buffer_text(out, is_object ? "{" : "[");
    for (const cJSON *child = json->child; child; child = child->next) {
        buffer_printf(out, "\n%*s", indent + INDENT, "");
        if (is_object) {
            print_string(child->string, out);
            buffer_text(out, ": ");
        }
        print_indented(child, indent + INDENT, out);
        if (child->next)
            buffer_text(out, ",");
    }
    buffer_printf(out, "\n%*s%s", indent, "", is_object ? "}" : "]");
}

void json_print_pretty(const cJSON *json, Buffer *out) {
    if (!json) {
        out->failed = true;
        return;
    }

    print_indented(json, 0, out);
    buffer_text(out, "\n");
}
