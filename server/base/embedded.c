#include "base/embedded.h"

#include <string.h>

#include "base/text.h"

const EmbeddedFile *embedded_find(const char *directory, const char *name) {
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        if (!text_starts_with(file->path, directory))
            continue;
        if (strcmp(file->path + strlen(directory), name) == 0)
            return file;
    }
    return NULL;
}
