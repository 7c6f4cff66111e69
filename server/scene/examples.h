/* The scenes that are compiled in, from api/examples. Thread-safe. */
#pragma once

#include "scene/scene.h"

/* An array of {"name", "description"}, in order of name. */
cJSON *examples_list(void);
bool example_exists(const char *name);
/* `patch` (RFC 7386) and `kept` (as in SceneOrigin) may be NULL. An unknown name is ERROR_NOT_FOUND. */
Scene *example_load(const char *name, const cJSON *patch, const AssetSet *kept, Error *error);
/* The document as written, with its assets as data: URIs. */
cJSON *example_document(const char *name, Error *error);
/* The same with its assets as paths, which `example_art` opens. */
cJSON *example_source(const char *name, Error *error);
extern const AssetLoader example_art;
