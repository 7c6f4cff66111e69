/* The pictures in api/pictures/. They are part of the program: each is decoded when it is first asked for,
 * kept from then on, and charged to no scene. Thread-safe. */
#pragma once

#include "scene/assets/asset.h"

/* A new reference, or NULL. The file has to be there. */
Asset *built_in_picture(const char *file_name, Error *error);
