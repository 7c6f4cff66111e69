/* The inside of the journal, for journal*.c only. */
#pragma once

#include "engine/journal.h"
#include "engine/threads.h"
#include "store/store.h"

/* A scene is checkpointed once its journal has this many entries. */
enum { ENTRIES_FOR_CHECKPOINT = 4096 };

typedef enum { RECORD_CHECKPOINT, RECORD_COMMANDS, RECORD_CLOCK, RECORD_DELETE } RecordKind;

struct Record {
    RecordKind kind;
    Purpose purpose;
    Buffer bytes;    /* a snapshot, or commands as JSON */
    AssetSet assets; /* whose files a snapshot needs */

    /* Set when it is submitted. */
    Live *live;
    uint64_t tick;
    Receipt *receipt;
    Record *next;
};

typedef struct LateReplay LateReplay;

struct Journal {
    Registry *registry;
    Thread writer;
    atomic_bool closing; /* replays that still go on are of no more use */

    /* The writer's own. */
    Store *store;
    LateReplay *late_replays;
    bool unsynced; /* something was committed that a power cut could still lose */

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t changed;
    Record *first, **last; /* the queue */
    size_t count, bytes;   /* in the queue */
    bool failing;          /* all but deletes are refused until a write works again */
    Error failure;
    bool hurried; /* a round is wanted at once */
    bool stopping;
};

/* In journal.c. Both take the records of one scene, in order: from a list, or from the queue. The queue gives
 * all for NULL. */
Record *records_take(Record **list, const Live *live);
Record *journal_take(Journal *journal, const Live *live);

/* In journal_commit.c, for the writer. */
/* Commits all that is queued, and answers its receipts. */
void journal_write_queued(Journal *journal);
/* Learns whether the store works. */
bool journal_probe(Journal *journal);

/* In journal_restore.c. */
bool journal_restore_scenes(Journal *journal, Error *error);
/* Makes a locked scene what the store holds, or sets it aside: for good, or until a long replay has ended. */
void journal_reload(Journal *journal, Live *live);
/* After the writer has ended. */
void journal_abandon_replays(Journal *journal);

/* In journal_rounds.c: the writer's thread. */
void journal_write_until_stopped(void *journal);
