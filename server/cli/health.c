#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "http/http.h"

static int run(const Arguments *arguments) {
    Error error;
    char host[256], port[8], url[300];
    const char *listen = getenv("SLOSH_LISTEN");
    if (arguments->operand_count == 0) {
        if (!http_split_address(listen && *listen ? listen : HTTP_DEFAULT_ADDRESS, host, port, &error))
            return cli_fail("SLOSH_LISTEN", &error);
        const char *reachable = strcmp(host, "0.0.0.0") == 0 ? "127.0.0.1"
                                : strcmp(host, "::") == 0    ? "::1"
                                                             : host;
        snprintf(url, sizeof url, strchr(host, ':') ? "http://[%s]:%s" : "http://%s:%s", reachable, port);
    }
    if (!http_probe(arguments->operand_count ? arguments->operands[0] : url, &error))
        return cli_fail(NULL, &error);
    puts("ready");
    return EXIT_OK;
}

const Subcommand health_command = {
    "health", "[URL]", "Exit with 0 if a server is ready: the one at URL, or SLOSH_LISTEN, or the default.",
    .most = 1, .run = run};
