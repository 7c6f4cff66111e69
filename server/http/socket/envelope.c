#include "http/socket/envelope.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

enum { MOST_ID_BYTES = 64 };

/* Whole numbers are exact up to here. */
#define MOST_SEQ 0x1p53

const char *const verb_names[VERB_COUNT] = {
    [VERB_ACK] = "ack",   [VERB_WATCH] = "watch",       [VERB_TOUCH] = "touch",
    [VERB_FILL] = "fill", [VERB_COMMANDS] = "commands", [VERB_STEP] = "step",
};

static bool take_id(cJSON *message, Envelope *envelope, Error *error) {
    cJSON *id = json_get(message, "id");
    if (!id)
        return true;

    bool is_number = cJSON_IsNumber(id) && isfinite(id->valuedouble);
    bool is_short_text = cJSON_IsString(id) && strlen(id->valuestring) <= MOST_ID_BYTES;
    if (!is_number && !is_short_text)
        return error_invalid_at(error, "id", "id must be a number, or a string of up to %d bytes, not %s",
                                MOST_ID_BYTES, json_summary(id).text);

    envelope->id = cJSON_DetachItemViaPointer(message, id);
    return true;
}

static bool find_verb(const char *key, Verb *verb, Error *error) {
    Suggestion suggestion = {.word = key};
    for (int i = 0; i < VERB_COUNT; i++) {
        if (strcmp(key, verb_names[i]) == 0) {
            *verb = (Verb)i;
            return true;
        }
        suggestion_offer(&suggestion, verb_names[i]);
    }

    suggestion_refuse(&suggestion, ERROR_INVALID, "message", error);
    return error_within(error, key);
}

static bool take_body(cJSON *message, Envelope *envelope, Error *error) {
    for (const cJSON *member = message->child; member; member = member->next) {
        if (!find_verb(member->string, &envelope->verb, error))
            return false;
    }

    int count = cJSON_GetArraySize(message);
    if (count != 1)
        return error_invalid(error, "a message must have one member beside its id, such as \"touch\", not %d",
                             count);

    envelope->body = cJSON_DetachItemViaPointer(message, message->child);
    return true;
}

static bool check_ack(const Envelope *envelope, Error *error) {
    if (envelope->id)
        return error_invalid_at(error, "id", "an ack is never answered, so it takes no id");

    double seq = cJSON_GetNumberValue(envelope->body);
    if (!(seq >= 0 && seq <= MOST_SEQ && seq == floor(seq)))
        return error_invalid_at(error, "ack", "ack must be the seq of a message, not %s",
                                json_summary(envelope->body).text);
    return true;
}

static bool take_members(cJSON *message, Envelope *envelope, Error *error) {
    if (!cJSON_IsObject(message))
        return error_invalid(error, "a message must be an object, not %s", json_summary(message).text);
    if (!take_id(message, envelope, error))
        return false;
    if (!take_body(message, envelope, error))
        return false;

    if (envelope->verb == VERB_ACK)
        return check_ack(envelope, error);
    return true;
}

bool envelope_open(cJSON *message, Envelope *envelope, Error *error) {
    *envelope = (Envelope){0};
    bool opened = take_members(message, envelope, error);
    cJSON_Delete(message);
    return opened;
}

void envelope_free(Envelope *envelope) {
    cJSON_Delete(envelope->id);
    cJSON_Delete(envelope->body);
    *envelope = (Envelope){0};
}
