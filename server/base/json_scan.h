/* The part of json_parse that looks at the text itself. Private to base/. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/* Refuses what cJSON would let through or misplace, and bounds what it will allocate. `text` is followed by
 * a NUL. If it has comments or trailing commas, `strict` gets a copy with spaces in their place, in which
 * everything else keeps its offset. Otherwise `strict` stays empty. */
bool json_scan(const char *text, size_t size, Buffer *strict, Error *error);

/* Says what is wrong with a text that was scanned, given the offset at which cJSON stopped. */
void json_explain_failure(const char *text, size_t offset, Error *error);
