#include "scene/presets.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "base/embedded.h"

#define FOLDER "api/presets/"
#define SIGNIFICANT "%.4g" /* so that a scaled value reads as one that somebody might write */

/* False if the file is not one of that type's presets. */
static bool name_of(const EmbeddedFile *file, const ObjectType *type, char name[NAME_SIZE]) {
    char folder[sizeof FOLDER + NAME_SIZE];
    snprintf(folder, sizeof folder, FOLDER "%s/", type->name);
    if (!text_starts_with(file->path, folder))
        return false;

    text_copy(name, NAME_SIZE, file->path + strlen(folder));
    name[strcspn(name, ".")] = '\0';
    return true;
}

cJSON *preset_names(const ObjectType *type) {
    cJSON *names = cJSON_CreateArray();
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        char name[NAME_SIZE];
        if (name_of(file, type, name))
            json_push(names, cJSON_CreateString(name));
    }
    return names;
}

static cJSON *describe(const EmbeddedFile *file, const ObjectType *type, const char *name) {
    cJSON *preset = cJSON_Parse((const char *)file->data);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "type", type->name);
    cJSON_AddStringToObject(entry, "name", name);
    json_add(entry, "description", cJSON_DetachItemFromObjectCaseSensitive(preset, "description"));
    json_add(entry, "fields", json_merge_patch(NULL, json_get(preset, "fields")));

    cJSON_Delete(preset);
    return entry;
}

cJSON *presets_list(void) {
    cJSON *list = cJSON_CreateArray();
    for (const ObjectType *const *type = object_types; *type; type++) {
        for (const EmbeddedFile *file = embedded_files; file->path; file++) {
            char name[NAME_SIZE];
            if (name_of(file, *type, name))
                json_push(list, describe(file, *type, name));
        }
    }
    return list;
}

static void refuse_name(const ObjectType *type, const char *name, Error *error) {
    cJSON *names = preset_names(type);
    Suggestion suggestion = {.word = name};
    const cJSON *known;
    cJSON_ArrayForEach (known, names) {
        suggestion_offer(&suggestion, known->valuestring);
    }

    char what[NAME_SIZE];
    snprintf(what, sizeof what, "%s preset", type->name);
    if (cJSON_GetArraySize(names) > 0)
        suggestion_refuse(&suggestion, ERROR_INVALID, what, error);
    else
        error_format(error, ERROR_INVALID, "a %s has no presets", type->name);
    cJSON_Delete(names);
}

static cJSON *load(const ObjectType *type, const cJSON *wanted, Error *error) {
    if (!cJSON_IsString(wanted)) {
        error_format(error, ERROR_INVALID, "preset must be a name, not %s", json_summary(wanted).text);
        return NULL;
    }

    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        char name[NAME_SIZE];
        if (!name_of(file, type, name) || strcmp(name, wanted->valuestring) != 0)
            continue;

        cJSON *preset = cJSON_Parse((const char *)file->data);
        if (!preset)
            error_no_memory(error);
        return preset;
    }

    refuse_name(type, wanted->valuestring, error);
    return NULL;
}

/* The least of the object's sizes over the preset's, so that nothing is too large for it. Infinite if it
 * gives none that makes sense; the field's own parser says what is wrong then. */
static double size_ratio(const cJSON *preset, const cJSON *object) {
    double ratio = INFINITY;
    const cJSON *reference;
    cJSON_ArrayForEach (reference, json_get(preset, "size")) {
        const cJSON *given = json_get(object, reference->string);
        if (cJSON_IsArray(given))
            given = given->child;
        else if (cJSON_IsObject(given))
            given = json_get(given, "x");

        if (cJSON_IsNumber(given) && given->valuedouble > 0)
            ratio = fmin(ratio, given->valuedouble / reference->valuedouble);
    }
    return ratio;
}

static void multiply(cJSON *value, double factor, const Field *field) {
    for (cJSON *part = value->child; part; part = part->next)
        multiply(part, factor, field);
    if (!cJSON_IsNumber(value))
        return;

    double scaled = value->valuedouble * factor;
    char text[NUMBER_TEXT_SIZE];
    snprintf(text, sizeof text, SIGNIFICANT, scaled);
    text_to_double(text, &scaled);

    /* The user did not write it, so it must not be refused. */
    if (field->max > field->min)
        scaled = clamp(scaled, field->min, field->max);
    cJSON_SetNumberValue(value, scaled);
}

/* `pointer` leads through `values` and the table side by side. */
static void scale_field(cJSON *values, const Field *table, const char *pointer, double factor) {
    const char *key = pointer + 1;
    size_t length = strcspn(key, "/");

    const Field *field = table;
    while (field->name && (strlen(field->name) != length || strncmp(field->name, key, length) != 0))
        field++;
    assert(field->name);

    cJSON *value = json_get(values, field->name);
    if (value && key[length] == '/')
        scale_field(value, field->fields, key + length, factor);
    else if (value)
        multiply(value, factor, field);
}

/* Like a merge patch, except that nulls stay, since the result may be a patch itself. */
static void lay_over(cJSON *under, const cJSON *over) {
    /* They wait aside, so that an object with very many keys does not search through its own. */
    cJSON *laid = cJSON_CreateObject();
    for (const cJSON *member = over->child; member; member = member->next) {
        cJSON *old = cJSON_DetachItemFromObjectCaseSensitive(under, member->string);
        if (cJSON_IsObject(old) && cJSON_IsObject(member)) {
            lay_over(old, member);
            json_add(laid, member->string, old);
        } else {
            cJSON_Delete(old);
            json_add(laid, member->string, cJSON_Duplicate(member, true));
        }
    }

    json_move_members(under, laid);
    cJSON_Delete(laid);
}

/* The preset's fields at the object's size. They may hold nulls, which clear what another preset has set. */
static cJSON *sized_fields(cJSON *preset, const ObjectType *type, const cJSON *given, const cJSON *old) {
    /* What a patch keeps goes on counting as a size, and what it replaces counts only until then. */
    double ratio = size_ratio(preset, given);
    if (old && (isinf(ratio) || json_get(preset, "kept"))) {
        cJSON *after = json_merge_patch(cJSON_Duplicate(old, true), given);
        ratio = size_ratio(preset, after);
        cJSON_Delete(after);
    }
    if (isinf(ratio))
        ratio = 1;

    cJSON *fields = cJSON_DetachItemFromObjectCaseSensitive(preset, "fields");
    const cJSON *item;
    cJSON_ArrayForEach (item, json_get(preset, "scaled")) {
        scale_field(fields, type->fields, item->string, pow(ratio, item->valuedouble));
    }
    cJSON_ArrayForEach (item, json_get(old ? preset : NULL, "kept")) {
        cJSON_DeleteItemFromObjectCaseSensitive(fields, item->valuestring);
    }
    return fields;
}

/* `old` is NULL unless `given` is a patch. */
static cJSON *expand(const cJSON *given, const cJSON *old, Error *error) {
    const ObjectType *type = NULL;
    if (!object_read_type(old && !json_get(given, "type") ? old : given, &type, error))
        return NULL;

    cJSON *preset = load(type, json_get(given, "preset"), error);
    if (!preset) {
        error_prefix_key(error, "preset");
        return NULL;
    }

    cJSON *fields = sized_fields(preset, type, given, old);
    cJSON_Delete(preset);
    if (!old) {
        cJSON *without_nulls = json_merge_patch(NULL, fields);
        cJSON_Delete(fields);
        fields = without_nulls;
    }
    if (!fields) {
        error_no_memory(error);
        return NULL;
    }

    lay_over(fields, given);
    cJSON_DeleteItemFromObjectCaseSensitive(fields, "preset");
    return fields;
}

cJSON *preset_expand(const cJSON *object, Error *error) {
    return expand(object, NULL, error);
}

static cJSON *copy_of(const cJSON *json, Error *error) {
    cJSON *copy = cJSON_Duplicate(json, true);
    if (!copy)
        error_no_memory(error);
    return copy;
}

cJSON *preset_expand_patch(const cJSON *patch, const cJSON *old, Error *error) {
    return preset_is_named(patch) ? expand(patch, old, error) : copy_of(patch, error);
}

/* A new object's preset is left for when that is made. */
static bool expand_in_place(cJSON *changes, const cJSON *old, Error *error) {
    if (!old)
        return true;

    cJSON *expanded = expand(changes, old, error);
    if (!expanded)
        return error_within(error, changes->string);

    while (changes->child)
        cJSON_Delete(cJSON_DetachItemViaPointer(changes, changes->child));
    json_move_members(changes, expanded);
    cJSON_Delete(expanded);
    return true;
}

cJSON *preset_expand_scene_patch(const cJSON *patch, const cJSON *document, Error *error) {
    cJSON *copy = copy_of(patch, error);
    const cJSON *objects = json_get(copy, "objects");
    if (!cJSON_IsObject(objects))
        return copy;

    for (cJSON *changes = objects->child; changes; changes = changes->next) {
        const cJSON *old =
            preset_is_named(changes) ? json_get(json_get(document, "objects"), changes->string) : NULL;
        if (!expand_in_place(changes, old, error)) {
            error_prefix_key(error, "objects");
            cJSON_Delete(copy);
            return NULL;
        }
    }
    return copy;
}
