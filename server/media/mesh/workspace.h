/* The working memory of one stage: take arrays, check once, and free them together. It is charged to the
 * budget until then. Private to media/. Not thread-safe. */
#pragma once

#include "base/error.h"

/* Start from {0}. */
typedef struct {
    struct WorkspaceBlock *latest;
    size_t charged; /* bytes */
    Error failure;  /* why an array was refused, if one was */
} Workspace;

/* A zeroed array. Once one has been refused, it and all later ones are NULL. */
void *workspace_take(Workspace *workspace, size_t count, size_t size);
/* Charges for memory that the stage keeps elsewhere. A refusal counts as that of an array. */
void workspace_charge(Workspace *workspace, size_t bytes);
/* False, with the cause, if any was refused or the thread's deadline has passed. */
bool workspace_check(const Workspace *workspace, Error *error);
void workspace_free(Workspace *workspace);
