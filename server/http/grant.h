/* What a request's token lets it do, and the scoped tokens that say so themselves. Thread-safe. */
#pragma once

#include <pthread.h>

#include "base/text.h"

/* What a scoped token may allow, as bits. Bit i is named by permission_names[i]. */
enum { MAY_WATCH = 1 << 0, MAY_TOUCH = 1 << 1, MAY_FILL = 1 << 2, PERMISSION_COUNT = 3 };

/* Ends with NULL. */
extern const char *const permission_names[];

typedef enum { GRANT_NONE, GRANT_SCOPED, GRANT_READ_ONLY, GRANT_FULL } GrantKind;

typedef struct {
    GrantKind kind;

    /* The rest is of a scoped token. */
    char scene[NAME_SIZE];
    unsigned permissions;
    uint64_t expires_at; /* in seconds since 1970 */
    unsigned max_side;   /* of a frame, in pixels */
    unsigned rate;       /* requests a second, for each permission */
    uint64_t id;         /* random, so that each token has a rate of its own */
} Grant;

enum { SIGNING_KEY_BYTES = 32, SIGNER_SECRET_SIZE = 65, SCOPED_TOKEN_SIZE = 192 };

/* It must stay where it is from signer_init on. */
typedef struct {
    const char *secret;
    char random_secret[SIGNER_SECRET_SIZE];

    pthread_mutex_t mutex;
    bool has_key;
    uint8_t key[SIGNING_KEY_BYTES];
} Signer;

/* Signers with the same secret, which is borrowed, take each other's tokens. With NULL, one is made up. */
bool signer_init(Signer *signer, const char *secret, Error *error);

/* The grant's `id` is chosen here. */
bool grant_sign(Signer *signer, const Grant *grant, char token[SCOPED_TOKEN_SIZE], Error *error);
/* Whether the text claims to be a scoped token. */
bool grant_is_claimed(const char *text);
/* Refuses a token that was altered, was signed with another secret, or has expired. */
bool grant_read(Signer *signer, const char *token, Grant *grant, Error *error);
/* Only a scoped token expires. */
bool grant_check_expiry(const Grant *grant, Error *error);
