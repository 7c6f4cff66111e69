#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/text.h"

static bool as_json;

void log_use_json(bool json) {
    as_json = json;
}

/* RFC 3339, in UTC, to the millisecond. */
static void format_time(char *out, size_t size) {
    struct timespec now;
    struct tm parts;
    clock_gettime(CLOCK_REALTIME, &now);
    gmtime_r(&now.tv_sec, &parts);

    size_t length = strftime(out, size, "%Y-%m-%dT%H:%M:%S", &parts);
    int milliseconds = (int)(now.tv_nsec / 1000000);
    snprintf(out + length, size - length, ".%03dZ", milliseconds);
}

static void format_json(const char *time, const char *level, const char *message, cJSON *fields,
                        Buffer *line) {
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "time", time);
    cJSON_AddStringToObject(entry, "level", level);
    cJSON_AddStringToObject(entry, "message", message);
    json_move_members(entry, fields);

    json_print(entry, line);
    cJSON_Delete(entry);
}

static bool is_control(unsigned char byte) {
    return byte < ' ' || byte == 0x7f;
}

static void format_text(const char *time, const char *level, const char *message, const cJSON *fields,
                        Buffer *line) {
    buffer_printf(line, "%s %s ", time, level);

    for (const char *c = message; *c; c++) {
        if (is_control((unsigned char)*c))
            buffer_printf(line, "\\x%02x", *c);
        else
            buffer_append(line, c, 1);
    }

    const cJSON *field;
    cJSON_ArrayForEach (field, fields) {
        buffer_printf(line, " %s=", field->string);
        json_print(field, line);
    }
}

void log_event(const char *level, const char *message, cJSON *fields) {
    char time[48];
    format_time(time, sizeof time);

    Buffer line = {0};
    if (as_json)
        format_json(time, level, message, fields, &line);
    else
        format_text(time, level, message, fields, &line);
    buffer_text(&line, "\n");

    if (!line.failed)
        fwrite(line.data, 1, line.size, stderr);
    buffer_free(&line);
    cJSON_Delete(fields);
}

void log_line(const char *level, const char *format, ...) {
    char message[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    text_repair_utf8(message); /* it may have been cut in mid-character */
    log_event(level, message, NULL);
}
