#!/bin/sh
# Prints line coverage by file for a build made with --coverage, and lists the lines never reached
# in BUILD/missed.txt. Fails below every line of the designs, or 90% of the rest.
set -eu
build=$1

# An inline function is reported once for each object that holds it; any one of them may reach it.
find "$build" -name '*.gcno' -exec gcov --stdout {} + 2>/dev/null | awk -F: '
    $2 + 0 == 0 && $3 == "Source" { file = $4 }
    file ~ /^src\// && $2 + 0 > 0 && $1 !~ /-$/ { reached[file " " $2 + 0] += $1 !~ /[#=]$/ }
    END { for (line in reached) print line, reached[line] }' |
    LC_ALL=C sort -k1,1 -k2,2n | awk -v missed="$build/missed.txt" '
    function row(name) {
        printf "%-40s %6d %6d %6.1f%%\n", name, lines[name], lines[name] - hit[name],
            100 * hit[name] / lines[name]
    }
    BEGIN {
        printf "%-40s %6s %6s %7s\n", "file", "lines", "missed", "reached"
        printf "" >missed
    }
    $1 != file && file != "" { row(file) }
    {
        file = $1
        part = file ~ /^src\/designs\// ? "the designs" : "the rest"
        lines[file]++; lines[part]++
        if ($3 > 0) { hit[file]++; hit[part]++ } else print file ":" $2 >missed
    }
    END {
        if (NR == 0) { print "no coverage data"; exit 1 }
        row(file); row("the designs"); row("the rest")
        if (hit["the designs"] == lines["the designs"] && hit["the rest"] >= 0.9 * lines["the rest"])
            exit 0
        print "too low: the designs need 100% and the rest 90%; see " missed
        exit 1
    }'
