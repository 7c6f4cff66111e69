/* The journal writes changes to the store, in groups, on a thread of its own.
 *
 * A change is applied in memory first, and acknowledged once it is committed. If the commit fails, the scene
 * is taken back to what the store holds, and every change to it since then is refused. */
#pragma once

#include "engine/live.h"

/* In seconds: how often the clock of a slow scene is noted. */
#define JOURNAL_NOTE_EVERY 0.5

typedef struct Journal Journal;
typedef struct Record Record;

/* Belongs to the caller, and must live until `done` is called. `error` is NULL once the change is safe. */
typedef struct Receipt {
    void (*done)(struct Receipt *receipt, const Error *error);
} Receipt;

/* Opens the directory and brings its scenes back into the registry. Those that cannot be opened are set
 * aside. */
Journal *journal_open(const char *directory, bool sync_every_commit, Registry *registry, Error *error);
/* Checkpoints every scene that has moved. Nothing else may be using the scenes. */
void journal_close(Journal *journal);

/* Has every clock noted and the disk brought up to date now, without waiting for that. */
void journal_hurry(Journal *journal);
/* Notes the clock of a locked scene, or checkpoints it if that is due. */
void journal_keep_up(Journal *journal, Live *live);

typedef enum {
    PURPOSE_CHANGE,
    PURPOSE_DELETE, /* a change that only takes away, so it is tried even on a full disk */
    PURPOSE_UPKEEP, /* the journal's own; nothing is lost if it fails */
} Purpose;

/* Make a record before the change, since this can fail; submit it after, which cannot. The scene stays locked
 * from one to the other. A NULL scene is one that is deleted. */
Record *record_of_scene(Journal *journal, Purpose purpose, const Scene *scene, Error *error);
Record *record_of_commands(Journal *journal, Purpose purpose, const cJSON *commands, Error *error);
Record *record_of_clock(Journal *journal, Purpose purpose, Error *error);
void record_discard(Record *record);
/* `receipt` may be NULL. */
void journal_submit(Journal *journal, Live *live, Record *record, Receipt *receipt);
