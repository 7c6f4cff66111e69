/* The file that goes with a sprite sheet. For the main thread. */
#pragma once

#include <limits.h>

#include "media/image/sheet.h"

/* The sheet's path with the ending .json. Where that is some other file, such as the scene, .atlas.json. */
void atlas_choose_path(const char *sheet_path, char path[PATH_MAX]);
bool atlas_save(const char *path, const char *sheet_path, const SheetLayout *layout, double fps,
                Error *error);
