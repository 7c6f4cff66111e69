/* `slosh health`: asks a running server whether it is ready. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "http/http.h"

enum { URL_SIZE = 300 };

/* A server that listens on every address is reached on loopback. */
static const char *reachable_host(const char *host) {
    if (strcmp(host, "0.0.0.0") == 0)
        return "127.0.0.1";
    if (strcmp(host, "::") == 0)
        return "::1";
    return host;
}

/* Where a server started in this environment would be. */
static bool find_local_server(char url[URL_SIZE], Error *error) {
    const char *address = getenv("SLOSH_LISTEN");
    if (!address || !*address)
        address = HTTP_DEFAULT_ADDRESS;

    char host[256], port[8];
    if (!http_split_address(address, host, port, error))
        return false;

    bool is_ipv6 = strchr(host, ':') != NULL;
    if (is_ipv6)
        snprintf(url, URL_SIZE, "http://[%s]:%s", reachable_host(host), port);
    else
        snprintf(url, URL_SIZE, "http://%s:%s", reachable_host(host), port);
    return true;
}

static int run(const Arguments *arguments) {
    Error error;
    char local_url[URL_SIZE];
    const char *url = local_url;
    if (arguments->operand_count > 0)
        url = arguments->operands[0];
    else if (!find_local_server(local_url, &error))
        return cli_fail("SLOSH_LISTEN", &error);

    if (!http_probe(url, &error))
        return cli_fail(NULL, &error);

    puts("ready");
    return EXIT_OK;
}

const Subcommand health_command = {
    .name = "health",
    .operands = "[URL]",
    .summary = "Exit with 0 if a server is ready: the one at URL, or SLOSH_LISTEN, or the default.",
    .most = 1,
    .run = run,
};
