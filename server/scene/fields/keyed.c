#include "scene/fields/keyed.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    char text[2];
} Key;

static Key key_of(char letter) {
    return (Key){{letter, '\0'}};
}

/* -1 for a key that is none of the letters. */
static int index_of_key(const char *letters, const char *key) {
    const char *letter = strlen(key) == 1 ? strchr(letters, key[0]) : NULL;
    return letter ? (int)(letter - letters) : -1;
}

bool keyed_has_any(const cJSON *json, const char *letters) {
    if (!cJSON_IsObject(json))
        return false;

    for (const cJSON *member = json->child; member; member = member->next) {
        if (index_of_key(letters, member->string) >= 0)
            return true;
    }
    return false;
}

static bool refuse_key(const KeyedForm *form, const char *name, const char *key, Error *error) {
    char listed[sizeof "x, y, z, w"] = "";
    for (const char *letter = form->letters; *letter; letter++) {
        size_t length = strlen(listed);
        snprintf(listed + length, sizeof listed - length, "%s%c", length > 0 ? ", " : "", *letter);
    }

    return error_invalid_at(error, key, "%s has no part \"%.48s\"; its parts are %s", name, key, listed);
}

bool keyed_read(const KeyedForm *form, const char *name, const cJSON *json, double *values, Error *error) {
    for (const cJSON *member = json->child; member; member = member->next) {
        int index = index_of_key(form->letters, member->string);
        if (index < 0)
            return refuse_key(form, name, member->string, error);

        if (!field_read_number(name, member, form->min, form->max, &values[index], error))
            return error_invalid_at(error, member->string, "each part of %s", error->detail);
    }

    for (int i = 0; i < form->required; i++) {
        Key key = key_of(form->letters[i]);
        if (!json_get(json, key.text))
            return error_invalid_at(error, key.text, "%s needs its %s too", name, key.text);
    }
    return true;
}

cJSON *keyed_print(const char *letters, const double *values) {
    cJSON *json = cJSON_CreateObject();
    for (size_t i = 0; letters[i]; i++)
        cJSON_AddNumberToObject(json, key_of(letters[i]).text, values[i]);
    return json;
}

/* Keywords for arrays say nothing about objects, nor the other way round, so one schema can hold both. */
cJSON *keyed_allow(cJSON *schema, const KeyedForm *form) {
    cJSON_DeleteItemFromObjectCaseSensitive(schema, "type");
    json_add(schema, "type", cJSON_Parse("[\"array\",\"object\"]"));

    cJSON *properties = cJSON_AddObjectToObject(schema, "properties");
    Field number = {.min = form->min, .max = form->max};
    for (const char *letter = form->letters; *letter; letter++)
        json_add(properties, key_of(*letter).text, field_number.schema(&number));
    cJSON_AddFalseToObject(schema, "additionalProperties");

    cJSON *required = form->required > 0 ? cJSON_AddArrayToObject(schema, "required") : NULL;
    for (int i = 0; i < form->required; i++)
        json_push(required, cJSON_CreateString(key_of(form->letters[i]).text));
    return schema;
}
