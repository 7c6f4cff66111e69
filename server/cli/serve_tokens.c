/* Which tokens a server asks for: those given, one made up, or none. */
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/system.h"
#include "cli/serve.h"

enum { MOST_FILE_BYTES = 65536, MADE_UP_DIGITS = 32 };

static const char *skip_space(const char *text) {
    return text + strspn(text, " \t\r\n");
}

static bool is_visible_ascii(char c) {
    return c >= '!' && c <= '~';
}

/* `source` names where the text came from, for the message. */
static bool parse_token(const char *text, const char *source, char out[TOKEN_SIZE], Error *error) {
    const char *token = skip_space(text);
    size_t length = 0;
    while (is_visible_ascii(token[length]))
        length++;

    const char *rest = skip_space(token + length);
    if (length == 0 || length >= TOKEN_SIZE || *rest)
        return error_invalid(error, "%s must hold one token: 1 to %d visible ASCII characters", source,
                             TOKEN_SIZE - 1);

    text_copy(out, length + 1, token);
    return true;
}

static bool read_token_file(const char *path, char out[TOKEN_SIZE], Error *error) {
    Buffer file = {0};
    Buffer text = {0};
    bool ok = system_read_file(path, MOST_FILE_BYTES, &file, error);
    if (ok)
        ok = text_decode(file.data, file.size, &text, error);
    if (ok)
        ok = parse_token(text.data ? (const char *)text.data : "", path, out, error);

    buffer_free(&file);
    buffer_free(&text);
    return ok;
}

/* From the file if there is one, else from the environment. Leaves `out` empty if neither is given. */
static bool read_token(const char *path, const char *variable, char out[TOKEN_SIZE], Error *error) {
    if (path)
        return read_token_file(path, out, error);

    const char *text = getenv(variable);
    if (!text || !*text)
        return true;
    return parse_token(text, variable, out, error);
}

bool serve_choose_tokens(const Arguments *arguments, ServeSetup *setup, Error *error) {
    if (!read_token(cli_value(arguments, "token-file"), "SLOSH_TOKEN", setup->token, error))
        return false;
    if (!read_token(cli_value(arguments, "read-token-file"), "SLOSH_READ_TOKEN", setup->read_token, error))
        return false;

    bool no_auth = cli_value(arguments, "no-auth");
    bool has_token = *setup->token;
    bool has_read_token = *setup->read_token;
    if (no_auth && (has_token || has_read_token))
        return error_set(error, ERROR_MALFORMED,
                         "--no-auth and a token contradict each other; give one of them");
    if (has_token && strcmp(setup->token, setup->read_token) == 0)
        return error_invalid(error, "the read-only token must differ from the other");

    bool exposed = !setup->listener.loopback;
    if (no_auth && exposed)
        log_warning("--no-auth: anyone who can reach %s can change every scene", setup->listener.url);

    bool needs_token = !no_auth && (exposed || has_read_token);
    if (needs_token && !has_token) {
        if (!system_random_hex(setup->token, MADE_UP_DIGITS + 1, error))
            return false;
        log_warning("no token was given, so this run uses a new one: %s", setup->token);
    }

    if (*setup->token)
        setup->http.token = setup->token;
    if (has_read_token)
        setup->http.read_token = setup->read_token;
    return true;
}
