/* RFC 7386 patches to documents and objects. Thread-safe.
 *
 * By the RFC alone, {"position": {"x": 1}} would replace the array [5, 6, 7] with an object that has only x.
 * Here a value that a patch gives by named parts is first put into that form, so the parts that the patch
 * leaves out stay as GET shows them. */
#pragma once

#include "base/json.h"

/* False if the patch gives no value by named parts, so that `shown` makes no difference. */
bool patch_names_parts(const cJSON *patch);

/* Each takes `target`, and returns it patched. `shown` is the same with its worked-out defaults; NULL stands
 * for `target` itself. */
cJSON *patch_object(cJSON *target, const cJSON *shown, const cJSON *patch);
cJSON *patch_document(cJSON *target, const cJSON *shown, const cJSON *patch);
