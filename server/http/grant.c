/* A scoped token is s1.PERMISSIONS.EXPIRES_AT.MAX_SIDE.RATE.ID.SCENE.SIGNATURE, with its numbers in hex. The
 * signature is the first half of an HMAC-SHA256 of all the text before it. */
#include "http/grant.h"

#include <assert.h>
#include <nettle/base16.h>
#include <nettle/hmac.h>
#include <nettle/memops.h>
#include <nettle/pbkdf2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/system.h"

#define PREFIX "s1."
#define KEY_SALT "slosh scoped tokens 1"

enum {
    SIGNATURE_BYTES = 16,
    SIGNATURE_DIGITS = 2 * SIGNATURE_BYTES,
    ID_DIGITS = 16,
    HEX = 16,
    /* Anyone can try guesses at the secret against a published token, so each is made to take a while. */
    KEY_ROUNDS = 100000,
};

const char *const permission_names[] = {"watch", "touch", "fill", NULL};

bool signer_init(Signer *signer, const char *secret, Error *error) {
    *signer = (Signer){.secret = secret ? secret : signer->random_secret};
    pthread_mutex_init(&signer->mutex, NULL);

    if (secret)
        return true;
    return system_random_hex(signer->random_secret, sizeof signer->random_secret, error);
}

/* It is made when it is first needed, so that a server which never needs it starts as quickly. */
static const uint8_t *key_of(Signer *signer) {
    pthread_mutex_lock(&signer->mutex);
    if (!signer->has_key)
        pbkdf2_hmac_sha256(strlen(signer->secret), (const uint8_t *)signer->secret, KEY_ROUNDS,
                           strlen(KEY_SALT), (const uint8_t *)KEY_SALT, sizeof signer->key, signer->key);
    signer->has_key = true;
    pthread_mutex_unlock(&signer->mutex);
    return signer->key;
}

static void sign(Signer *signer, const char *text, size_t length, char digits[SIGNATURE_DIGITS]) {
    uint8_t digest[SIGNATURE_BYTES];
    struct hmac_sha256_ctx hmac;
    hmac_sha256_set_key(&hmac, SIGNING_KEY_BYTES, key_of(signer));
    hmac_sha256_update(&hmac, length, (const uint8_t *)text);
    hmac_sha256_digest(&hmac, sizeof digest, digest);

    base16_encode_update(digits, sizeof digest, digest);
}

bool grant_sign(Signer *signer, const Grant *grant, char token[SCOPED_TOKEN_SIZE], Error *error) {
    char id[ID_DIGITS + 1];
    if (!system_random_hex(id, sizeof id, error))
        return false;

    int length =
        snprintf(token, SCOPED_TOKEN_SIZE, PREFIX "%x.%llx.%x.%x.%s.%s.", grant->permissions,
                 (unsigned long long)grant->expires_at, grant->max_side, grant->rate, id, grant->scene);
    assert(length + SIGNATURE_DIGITS < SCOPED_TOKEN_SIZE);

    sign(signer, token, (size_t)length, token + length);
    token[length + SIGNATURE_DIGITS] = '\0';
    return true;
}

bool grant_is_claimed(const char *text) {
    return text_starts_with(text, PREFIX);
}

/* The comparison takes as long for a near miss as for a wild one. */
static bool is_signed(Signer *signer, const char *token) {
    size_t length = strlen(token);
    if (length <= SIGNATURE_DIGITS || length >= SCOPED_TOKEN_SIZE)
        return false;

    char expected[SIGNATURE_DIGITS];
    sign(signer, token, length - SIGNATURE_DIGITS, expected);
    return memeql_sec(expected, token + length - SIGNATURE_DIGITS, SIGNATURE_DIGITS);
}

/* Moves `*rest` past the number and its dot. */
static uint64_t take_number(const char **rest) {
    char *end;
    uint64_t number = strtoull(*rest, &end, HEX);
    *rest = *end == '.' ? end + 1 : end;
    return number;
}

static Grant grant_of_signed(const char *token) {
    const char *rest = token + strlen(PREFIX);
    Grant grant = {.kind = GRANT_SCOPED};
    grant.permissions = (unsigned)take_number(&rest);
    grant.expires_at = take_number(&rest);
    grant.max_side = (unsigned)take_number(&rest);
    grant.rate = (unsigned)take_number(&rest);
    grant.id = take_number(&rest);

    const char *last_dot = strrchr(rest, '.');
    snprintf(grant.scene, sizeof grant.scene, "%.*s", last_dot ? (int)(last_dot - rest) : 0, rest);
    return grant;
}

bool grant_read(Signer *signer, const char *token, Grant *grant, Error *error) {
    if (!grant_is_claimed(token) || !is_signed(signer, token))
        return error_set(
            error, ERROR_UNAUTHORIZED, "the scoped token was altered, or %s",
            signer->secret == signer->random_secret
                ? "is from before this server started; give the server a token of its own to make them last"
                : "was made by a server with another token");

    Grant found = grant_of_signed(token);
    if (!grant_check_expiry(&found, error))
        return false;

    *grant = found;
    return true;
}

bool grant_check_expiry(const Grant *grant, Error *error) {
    uint64_t now = (uint64_t)time(NULL);
    if (grant->kind != GRANT_SCOPED || now < grant->expires_at)
        return true;

    struct tm parts;
    char moment[sizeof "1970-01-01 00:00:00"];
    gmtime_r(&(time_t){(time_t)grant->expires_at}, &parts);
    strftime(moment, sizeof moment, "%F %T", &parts);
    return error_set(error, ERROR_UNAUTHORIZED, "the token expired at %s UTC", moment);
}
