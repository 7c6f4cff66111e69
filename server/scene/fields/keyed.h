/* Several numbers written by name, as {"x": 1, "y": 2} or {"r": 1, "g": 0, "b": 0}: the way that game engines
 * print them. For writing kinds. Thread-safe. */
#pragma once

#include "scene/fields/field.h"

typedef struct {
    const char *letters; /* one for each number, in order: "xyz" */
    int required;        /* this many of the first may not be left out */
    double min, max;
} KeyedForm;

/* True for an object that has any of these letters as a key. */
bool keyed_has_any(const cJSON *json, const char *letters);
/* Reads an object. A number that is left out stays as it is. `name` is the field's, for messages. */
bool keyed_read(const KeyedForm *form, const char *name, const cJSON *json, double *values, Error *error);
cJSON *keyed_print(const char *letters, const double *values);
/* Widens the schema of an array, which it takes and returns, to allow the object too. */
cJSON *keyed_allow(cJSON *array_schema, const KeyedForm *form);
