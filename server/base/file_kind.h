/* Tells what a file is, so that a message can name what was given in the wrong place. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* By its first bytes: "a JPEG picture", "a ZIP archive". NULL for JSON, OBJ and whatever is unknown. */
const char *file_kind(const uint8_t *data, size_t size);
