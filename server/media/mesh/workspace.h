/* The working memory of one stage: take arrays, check once, and free them together. Private to media/. Not
 * thread-safe. */
#pragma once

#include "base/error.h"

/* Start from {0}. */
typedef struct {
    struct WorkspaceBlock *latest;
    Error failure; /* why an array was refused, if one was */
} Workspace;

/* A zeroed array. Once one has been refused, it and all later ones are NULL. */
void *workspace_take(Workspace *workspace, size_t count, size_t size);
/* False, with the cause, if any was refused. */
bool workspace_check(const Workspace *workspace, Error *error);
void workspace_free(Workspace *workspace);
