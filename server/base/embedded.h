/* Files compiled into the binary, under their paths in the source tree. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *path;
    const uint8_t *data; /* followed by a NUL */
    size_t size;
} EmbeddedFile;

/* Sorted by path; ends with a NULL path. */
extern const EmbeddedFile embedded_files[];

/* The file at `directory` + `name`, or NULL. */
const EmbeddedFile *embedded_find(const char *directory, const char *name);
