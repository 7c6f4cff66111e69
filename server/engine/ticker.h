/* Runs real-time scenes on absolute deadlines. A scene that falls behind catches up, by at most
 * TICKER_CATCH_UP seconds; what lies further back is dropped and counted.
 *
 * Scenes share one thread. One that is slow, by estimate or by measure, gets a thread of its own at the
 * lowest priority, so that it makes only itself late. A tick is never cut short. */
#pragma once

#include "engine/journal.h"

#define TICKER_CATCH_UP 0.5

typedef struct Ticker Ticker;

Ticker *ticker_create(Error *error);
/* `journal` may be NULL. It must stay open until ticker_stop returns. */
bool ticker_start(Ticker *ticker, Registry *registry, Journal *journal, Error *error);
/* No more turns begin. It does not wait for those under way, as ticker_stop does. */
void ticker_halt(Ticker *ticker);
void ticker_stop(Ticker *ticker);
void ticker_destroy(Ticker *ticker);

/* Makes it look at the scenes' deadlines again. From any thread. */
void ticker_wake(void *ticker);
