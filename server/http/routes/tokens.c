/* Making scoped tokens. Any node of a cluster may be asked, so the scene is not looked for. */
#include <string.h>
#include <time.h>

#include "http/request.h"

#define TEN_YEARS 315576000.0 /* in seconds */

typedef struct {
    char scene[NAME_SIZE];
    unsigned allow;
    double expires_in, max_side, rate;
} TokenWish;

static bool parse_permissions(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!cJSON_IsArray(json) || !json->child)
        return error_invalid(error, "%s must be a list of one or more of watch, touch and fill, not %s",
                             field->name, json_summary(json).text);

    unsigned permissions = 0;
    for (const cJSON *item = json->child; item; item = item->next) {
        int index;
        if (!field_read_choice(field->name, permission_names, item, &index, error))
            return false;
        permissions |= 1u << index;
    }

    *(unsigned *)value = permissions;
    return true;
}

static cJSON *print_permissions(const Field *field, const void *value) {
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < PERMISSION_COUNT; i++) {
        if (*(const unsigned *)value & 1u << i)
            json_push(list, cJSON_CreateString(permission_names[i]));
    }
    return list;
}

static cJSON *permissions_schema(const Field *field) {
    return field_schema_of_array(field_schema_of_choices(permission_names), 1, PERMISSION_COUNT);
}

static const FieldKind field_permissions = {.name = "permissions",
                                            .parse = parse_permissions,
                                            .print = print_permissions,
                                            .schema = permissions_schema};

static const Field wish_fields[] = {
    FIELD(TokenWish, scene, char[NAME_SIZE], field_text, NULL, "the one scene that it reaches",
          .count = NAME_SIZE, .required = true),
    FIELD(TokenWish, allow, unsigned, field_permissions, "[\"watch\"]", "What it may do there."),
    INTEGER(TokenWish, expires_in, "86400", 1, TEN_YEARS, "How long it lasts.", .unit = "s"),
    INTEGER(TokenWish, max_side, "1920", 1, 16384, "The most pixels on a side of a picture."),
    INTEGER(TokenWish, rate, "100", 1, 100000, "Requests a second, for each thing that it allows."),
    {0},
};

static bool create_token(Request *request) {
    Error *error = &request->error;
    TokenWish wish;
    if (!body_require_json(request))
        return false;
    if (!fields_parse(wish_fields, request->json, NULL, &wish, error))
        return false;
    if (!text_check_name(wish.scene, "scene", error))
        return error_within(error, "scene");

    Grant grant = {
        .permissions = wish.allow,
        .expires_at = (uint64_t)time(NULL) + (uint64_t)wish.expires_in,
        .max_side = (unsigned)wish.max_side,
        .rate = (unsigned)wish.rate,
    };
    memcpy(grant.scene, wish.scene, NAME_SIZE);

    char token[SCOPED_TOKEN_SIZE];
    if (!grant_sign(&request->http->signer, &grant, token, error))
        return false;

    cJSON *answer = fields_print(wish_fields, &wish);
    cJSON_AddNumberToObject(answer, "expires_at", (double)grant.expires_at);
    cJSON_AddStringToObject(answer, "token", token);
    request->cache_control = "no-store";
    return reply_json(request, answer);
}

const Route token_routes[] = {
    {"POST", "/v1/tokens", create_token, ROUTE_JSON | ROUTE_SLOW, .id = "createToken",
     .summary = "Make a token that reaches one scene, and can be published.", .body = "token_request",
     .body_fields = wish_fields, .answer = "token"},
    {0},
};
