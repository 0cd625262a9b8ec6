#!/bin/sh
# Fit a file and print the estimates as CSV:  sh fit.sh FILE
set -eu
url=${RANKMIX_URL:-http://127.0.0.1:8000}

api() {
    curl --silent --show-error --fail-with-body --retry 5 \
        ${RANKMIX_KEY:+--header "Authorization: Bearer $RANKMIX_KEY"} "$@"
}

# With an idempotency key, a retry cannot make a second job.
once=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
answer=$(api --include --header "Idempotency-Key: $once" --data-binary "@$1" \
    "$url/v1/fits?components=2&thresholds=0.558&mcmc.seed=7") || { echo "$answer" >&2; exit 1; }
job=$url$(echo "$answer" | tr -d '\r' | sed -n 's/^[Ll]ocation: //p')

# A job carries Retry-After until it has ended.
while api --dump-header - --output /dev/null "$job?wait=60" | grep -qi '^retry-after'; do :; done

api "$job/result?format=csv"
