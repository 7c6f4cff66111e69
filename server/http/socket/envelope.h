/* What a client's message says: one verb with its value, and perhaps an id. */
#pragma once

#include "base/json.h"

typedef enum { VERB_ACK, VERB_WATCH, VERB_TOUCH, VERB_FILL, VERB_COMMANDS, VERB_STEP, VERB_COUNT } Verb;

extern const char *const verb_names[VERB_COUNT];

typedef struct {
    Verb verb;
    cJSON *id;   /* NULL if it has none */
    cJSON *body; /* for VERB_ACK, a whole number from 0 up */
} Envelope;

/* Takes `message`. Even on failure the envelope has the id, if that was sound, and must be freed. */
bool envelope_open(cJSON *message, Envelope *envelope, Error *error);
void envelope_free(Envelope *envelope);
