/* Reads a request's query into its Query, by way of a JSON object and the route's table of keys. */
#include "http/query.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "http/request.h"

const char *const query_asset_printings[] = {
    [ASSETS_AS_GIVEN] = "given", [ASSETS_EMBEDDED] = "embed", [ASSETS_LISTED] = "list", NULL};

static bool parse_samples(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!field_integer.parse(field, json, value, error))
        return false;

    double samples = *(double *)value;
    if (samples != 1 && samples != 4)
        return error_invalid(error, "samples must be 1 or 4, not %g", samples);
    return true;
}

static cJSON *print_samples(const Field *field, const void *value) {
    return field_integer.print(field, value);
}

static cJSON *samples_schema(const Field *field) {
    return cJSON_Parse("{\"enum\":[1,4]}");
}

const FieldKind field_samples = {
    .name = "integer", .parse = parse_samples, .print = print_samples, .schema = samples_schema};

/* The text is borrowed from the JSON. */
static bool parse_long_text(const Field *field, const cJSON *json, void *value, Error *error) {
    *(const char **)value = cJSON_GetStringValue(json);
    return true;
}

static cJSON *long_text_schema(const Field *field) {
    return cJSON_Parse("{\"type\":\"string\"}");
}

const FieldKind field_long_text = {.name = "text", .parse = parse_long_text, .schema = long_text_schema};

typedef struct {
    const Field *keys;
    bool ignores_cache_busters;
    cJSON *values;
    cJSON *paths;      /* NULL unless the route sets fields */
    Buffer key, value; /* scratch, for the decoded argument */
    Error *error;
} QueryReading;

/* NULL if there is none. */
static const Field *find_key(const Field *keys, const char *name) {
    for (const Field *key = keys; key->name; key++) {
        if (strcmp(key->name, name) == 0)
            return key;
    }
    return NULL;
}

/* A query has no types, so text is a number only for a key that has a range. */
static cJSON *typed_value(const Field *key, const char *text) {
    bool has_range = key && key->min < key->max;
    double number;
    if (has_range && text_to_double(text, &number))
        return cJSON_CreateNumber(number);

    /* A bare key says yes. */
    bool is_boolean = key && key->kind == &field_boolean;
    if (is_boolean && (!*text || strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0))
        return cJSON_CreateTrue();
    if (is_boolean && (strcasecmp(text, "false") == 0 || strcmp(text, "0") == 0))
        return cJSON_CreateFalse();
    return cJSON_CreateString(text);
}

/* What pages add to a URL to get a fresh picture: one of the usual keys, or a bare number. */
static bool is_cache_buster(const char *name, const char *value) {
    static const char *const usual[] = {"_",       "t",         "v",          "r",      "_t",
                                        "ts",      "cb",        "rand",       "random", "timestamp",
                                        "nocache", "cachebust", "cachebuster"};
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if (strcasecmp(name, usual[i]) == 0)
            return true;
    }

    double number;
    return !*value && text_to_double(name, &number);
}

/* A misspelt one counts too, so that its error can say what was meant. */
static bool is_path(const Field *keys, const char *name) {
    if (settings_take_path(name) || strchr(name, '.'))
        return true;

    Suggestion suggestion = {.word = name};
    for (const Field *key = keys; key->name; key++)
        suggestion_offer(&suggestion, key->name);
    for (const Field *field = scene_fields; field->name; field++)
        suggestion_offer(&suggestion, field->name);
    return suggestion_is_near(&suggestion) && !find_key(keys, suggestion.nearest);
}

static enum MHD_Result read_argument(void *context, enum MHD_ValueKind kind, const char *raw_name,
                                     const char *raw_value) {
    QueryReading *reading = context;
    if (!raw_value) /* there was no "=" */
        raw_value = "";
    const char *name = url_decode(raw_name, strlen(raw_name), &reading->key);
    const char *value = url_decode(raw_value, strlen(raw_value), &reading->value);

    bool is_empty = !*name && !*value;
    if (is_empty || strcmp(name, "token") == 0)
        return MHD_YES;
    if (reading->ignores_cache_busters && is_cache_buster(name, value))
        return MHD_YES;

    if (json_get(reading->values, name) || json_get(reading->paths, name)) {
        error_format(reading->error, ERROR_MALFORMED, "\"%.80s\" is given twice", name);
        return MHD_NO;
    }

    const Field *key = find_key(reading->keys, name);
    if (!key && reading->paths && is_path(reading->keys, name))
        json_add(reading->paths, name, cJSON_CreateString(value));
    else
        json_add(reading->values, name, typed_value(key, value));
    return MHD_YES;
}

static bool list_settings(Query *query, Error *error) {
    size_t count = (size_t)cJSON_GetArraySize(query->given_paths);
    if (count == 0)
        return true;

    Setting *items = malloc(count * sizeof *items);
    if (!items)
        return error_no_memory(error);

    query->settings = (Settings){items, count};
    for (const cJSON *member = query->given_paths->child; member; member = member->next) {
        *items = (Setting){member->string, member->valuestring};
        items++;
    }
    return true;
}

bool query_read(Request *request) {
    static const Field no_keys[] = {{0}};
    const Field *keys = request->route->query;
    int argument_count = MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, NULL, NULL);
    if (!keys && argument_count == 0)
        return true;

    Error *error = &request->error;
    Query *query = &request->query;
    query->given = cJSON_CreateObject();
    if (request->route->flags & ROUTE_SETS_FIELDS)
        query->given_paths = cJSON_CreateObject();

    QueryReading reading = {
        .keys = keys ? keys : no_keys,
        .ignores_cache_busters = request->route->flags & ROUTE_CACHE_BUSTERS,
        .values = query->given,
        .paths = query->given_paths,
        .error = error,
    };
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, read_argument, &reading);

    bool ok = error->kind == ERROR_NONE;
    if (ok)
        ok = fields_parse(reading.keys, reading.values, NULL, query, error);
    buffer_free(&reading.key);
    buffer_free(&reading.value);

    if (!ok)
        return query_refuse(request);
    return list_settings(query, error);
}

void query_free(Query *query) {
    free((Setting *)query->settings.items);
    cJSON_Delete(query->given);
    cJSON_Delete(query->given_paths);
}

bool query_refuse(Request *request) {
    return error_set(&request->error, ERROR_MALFORMED, "in the query: %s", request->error.detail);
}
