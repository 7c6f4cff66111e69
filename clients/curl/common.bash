# What the scripts here share. SLOSH_URL and SLOSH_TOKEN say where the server is, and how to get in.
# shellcheck shell=bash
set -euo pipefail
export LC_ALL=C # JSON needs decimal points
url=${SLOSH_URL:-http://127.0.0.1:8470}

# request METHOD PATH [CURL_OPTION]...
# The token goes through a pipe, which keeps it out of the list of processes.
request() {
    curl --silent --show-error --fail-with-body --no-buffer -X "$1" "${url%/}$2" "${@:3}" \
        -H @<(echo "Authorization:${SLOSH_TOKEN:+ Bearer $SLOSH_TOKEN}")
}

# The same, but silent unless the server refuses.
send() {
    local answer
    answer=$(request "$@") || { echo "$answer" >&2 && return 1; }
}

# save FILE METHOD PATH [CURL_OPTION]...: a failure leaves FILE as it was.
save() {
    if ! request "${@:2}" >"$1.part"; then
        [[ $(head -c 1 "$1.part") != "{" ]] || cat "$1.part" >&2
        rm -f -- "$1.part"
        return 1
    fi
    mv -- "$1.part" "$1"
    echo "Saved $1"
}

# Prints the comment at the top of the script.
usage() {
    awk 'NR > 1 { if (!sub(/^# /, "")) exit; print }' "$0" >&2
    exit 2
}
[[ ${1:-} != -h && ${1:-} != --help ]] || usage
