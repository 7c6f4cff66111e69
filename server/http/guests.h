/* How much each scoped token has been used of late, on this server. Thread-safe. */
#pragma once

#include "http/grant.h"

/* When more tokens than this are in use, those used longest ago are forgotten, and so start afresh. */
enum { GUEST_SETS = 128, GUESTS_A_SET = 8 };

typedef struct {
    uint64_t id;
    double used_at;                    /* on the clock of system_now; 0 in an empty place */
    double paid_off[PERMISSION_COUNT]; /* when its rate will have made up for all its requests so far */
    int exports;                       /* that are being made for it */
} Guest;

/* Start from {0}, with the mutex initialised. */
typedef struct {
    pthread_mutex_t mutex;
    Guest sets[GUEST_SETS][GUESTS_A_SET];
} Guests;

/* Counts `requests` against one permission's rate, or refuses with ERROR_BUSY. */
bool guests_spend(Guests *guests, const Grant *grant, unsigned permission, double requests, Error *error);
/* Refuses with ERROR_BUSY, or else must be followed by guests_end_export. */
bool guests_begin_export(Guests *guests, const Grant *grant, Error *error);
void guests_end_export(Guests *guests, const Grant *grant);
