/* Commands: the one form in which routes, batches, timelines and the journal change a scene's objects.
 * Guarded by whatever guards the scene. */
#pragma once

#include "scene/operation.h"

/* Applies a JSON array of commands, all or none. A pointer in an error begins with the command's index.
 * The thread's deadline can stop it. */
bool commands_apply(Scene *scene, const cJSON *array, CommandResults *results, Error *error);
/* The same for commands that this release or an earlier one has accepted. */
bool commands_replay(Scene *scene, const cJSON *array, Error *error);
/* One command of a timeline. */
bool command_play(Scene *scene, const cJSON *json, Error *error);

/* Reads `op` and `object`. The operation's `read` does the rest. */
bool command_read_head(const cJSON *json, CommandSource source, Command *command, Error *error);
/* For a command whose object does not exist. Returns false. */
bool command_refuse_object(const Command *command, const Scene *scene, Error *error);
/* After a command has failed: true if it does not fit, and false if it was cut off, and might work another
 * time. */
bool command_was_refused(const Error *error);
