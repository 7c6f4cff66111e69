/* The journal writes changes to the store, in groups, on a thread of its own.
 *
 * A change is applied in memory first, and acknowledged once it is committed. If the commit fails, the scene
 * is taken back to what the store holds, and every change to it since then is refused. */
#pragma once

#include "engine/live.h"

typedef struct Journal Journal;
typedef struct Record Record;

/* Belongs to the caller, and must live until `done` is called. `error` is NULL once the change is safe. */
typedef struct Receipt {
    void (*done)(struct Receipt *receipt, const Error *error);
} Receipt;

/* Opens the directory and brings its scenes back into the registry. */
Journal *journal_open(const char *directory, bool sync_every_commit, Registry *registry, Error *error);
/* Checkpoints every scene that has moved. Nothing else may be using the scenes. */
void journal_close(Journal *journal);

/* Make a record before the change, since this can fail; submit it after, which cannot. The scene stays locked
 * from one to the other. */
Record *record_of_scene(Journal *journal, const Scene *scene, Error *error); /* NULL scene: it is deleted */
Record *record_of_commands(Journal *journal, const cJSON *commands, Error *error);
Record *record_of_clock(Journal *journal, Error *error);
void record_discard(Record *record);
/* `receipt` may be NULL. */
void journal_submit(Journal *journal, Live *live, Record *record, Receipt *receipt);
