#!/bin/sh
# Runs every test program of each build directory given, from the project's root.
set -u
status=0
for build in "$@"; do
    for source in test/*/*_test.c; do
        MEMSHELL="$build/memshell" "$build/${source%.c}" || status=1
    done
done
exit "$status"
