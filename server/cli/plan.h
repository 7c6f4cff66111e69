/* What `slosh render` was asked to make, checked whole before anything is drawn. */
#pragma once

#include <limits.h>

#include "cli/cli.h"
#include "cli/map.h"
#include "scene/reel.h"

typedef struct {
    FrameSpec spec;     /* its format is that of the files */
    const char *ending; /* as the user spelt it */
    const char *target; /* a file, a directory, or "-" */
    bool into_directory;
    bool directory_is_a_guess; /* the target is a new name with no ending, and might have meant a file */

    Settings settings;
    bool animated;
    ReelSpec reel; /* of a still, its start is the picture's time */
    bool sheet;
    MapSpec map;
} Plan;

extern const Option plan_options[];

/* Prints the complaint itself. The plan borrows from the arguments. Call plan_close in any case. */
bool plan_read(const Arguments *arguments, Plan *plan);
void plan_close(Plan *plan);
/* Where one scene's picture or clip goes. */
void plan_path(const Plan *plan, const char *source, char path[PATH_MAX]);

/* What follows the last dot of the file's name, or NULL. */
const char *path_ending(const char *path);
