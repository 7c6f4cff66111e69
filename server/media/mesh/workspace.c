#include "media/mesh/workspace.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/deadline.h"
#include "base/limits.h"

typedef struct WorkspaceBlock {
    struct WorkspaceBlock *before;
    max_align_t items[];
} WorkspaceBlock;

void workspace_charge(Workspace *workspace, size_t bytes) {
    if (workspace->failure.kind != ERROR_NONE)
        return;

    if (budget_charge(bytes, &workspace->failure))
        workspace->charged += bytes;
}

void *workspace_take(Workspace *workspace, size_t count, size_t size) {
    assert(size > 0 && count < SIZE_MAX / 2 / size);

    size_t bytes = sizeof(WorkspaceBlock) + count * size;
    workspace_charge(workspace, bytes);
    if (workspace->failure.kind != ERROR_NONE)
        return NULL;

    WorkspaceBlock *block = calloc(1, bytes);
    if (!block) {
        error_no_memory(&workspace->failure);
        return NULL;
    }

    block->before = workspace->latest;
    workspace->latest = block;
    return block->items;
}

bool workspace_check(const Workspace *workspace, Error *error) {
    if (workspace->failure.kind == ERROR_NONE)
        return deadline_check(error);

    *error = workspace->failure;
    return false;
}

void workspace_free(Workspace *workspace) {
    while (workspace->latest) {
        WorkspaceBlock *block = workspace->latest;
        workspace->latest = block->before;
        free(block);
    }

    budget_refund(workspace->charged);
    workspace->charged = 0;
}
