/* Runs real-time scenes on absolute deadlines. A scene that falls behind catches up, by at most
 * TICKER_CATCH_UP seconds; what lies further back is dropped and counted. */
#pragma once

#include "engine/live.h"

#define TICKER_CATCH_UP 0.5

typedef struct Ticker Ticker;

Ticker *ticker_create(Error *error);
bool ticker_start(Ticker *ticker, Registry *registry, Error *error);
void ticker_stop(Ticker *ticker);
void ticker_destroy(Ticker *ticker);

/* Makes it look at the scenes' deadlines again. From any thread. */
void ticker_wake(void *ticker);
