#!/bin/bash
# installed.sh TARBALL: installs from the tarball, from the package and from a clone of HEAD,
# deletes the sources, and then uses each copy as a user would. Nothing leaves a scratch folder.
set -Eeuo pipefail
unset MAKEFLAGS MAKELEVEL BUILD PREFIX DESTDIR CFLAGS LDFLAGS
tarball=$(realpath "$1")
project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "FAILED at line $LINENO, in ${FUNCNAME[*]:-main}: $BASH_COMMAND" >&2' ERR
cd "$scratch"
export XDG_STATE_HOME=$scratch/state
passed=0

build() { make -s --no-print-directory -j"${JOBS:-2}" "$@"; }

# prints TEXT COMMAND...: the command succeeds, and its output holds the text.
prints() {
    local output
    if ! output=$("${@:2}" 2>&1) || [[ $output != *"$1"* ]]; then
        printf 'expected success and "%s" from: %s\n%s\n' "$1" "${*:2}" "$output" >&2
        return 1
    fi
    passed=$((passed + 1))
}

same() { diff <(echo "$1") <(echo "$2") && passed=$((passed + 1)); }

cat >bump.c <<'END'
/* An allocator with a fault: every block is the same one. */
#include <stddef.h>
static char *heap;
void mem_init(void *memory, size_t size) { (void)size; heap = memory; }
void *mem_alloc(size_t size) { return size <= 64 ? heap : NULL; }
void mem_free(void *pointer) { (void)pointer; }
END
cat >user.c <<'END'
#include "mem.h"
#include <stdio.h>
int blame(void) { return 0; } /* also the name of a function inside the library */
int main(void)
{
    static _Alignas(16) char memory[4096];
    mem_init(memory, sizeof memory);
    printf("at %d, check", (int)((char *)mem_alloc(100) - memory));
    memory[16] = 1;
    printf(" %d\n", mem_check() + blame());
}
END

at_the_prompt() { printf 'alloc 100\nquit\n' | script -qec "'$1'" /dev/null; }
finds_a_fault() { "$1" --json verify bump.c || [ $? = 1 ]; }

use_program() {
    local memshell=$1/bin/memshell
    prints 'memshell> ' at_the_prompt "$memshell"
    prints 3968 at_the_prompt "$memshell"
    prints 'Headers and alignment' "$memshell" lesson 1 </dev/null
    prints user.c "$memshell" run -- ls
    prints peak "$memshell" run -- ls
    prints '"kind":"overlap"' finds_a_fault "$memshell"
    prints memshell man -M "$1/share/man" memshell
}

# What the two headers declare, and what a library defines for others.
declared() {
    cc -E -P "$1/include/memshell/mem_heap.h" | grep -vE '^(typedef|static inline)' |
        grep -oE '\bmem_[a-z_]+\(|\bmem_fit_[a-z]+;' | tr -d '(;' | sort -u
}
exported() { nm --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort; }

use_library() {
    local flags
    export PKG_CONFIG_PATH=$1/lib/pkgconfig
    eval "flags=($(pkg-config --cflags --libs memshell))"
    cc user.c "${flags[@]}" -o shared
    cc user.c -I"$1/include/memshell" "$1/lib/libmemshell.a" -o static
    prints 'at 24, check -1' ./shared
    prints 'at 24, check -1' ./static
    prints "$(pkg-config --modversion memshell)" "$1/bin/memshell" --version
    prints '[libmemshell.so.1]' readelf -d shared
    same "$(declared "$1")" "$(exported -D "$1/lib/libmemshell.so")"
    same "$(declared "$1")" "$(exported -g "$1/lib/libmemshell.a")"
}

# The tarball, with a space in its prefix; and the package, from the same build.
tar -xzf "$tarball"
mv memshell-* source
build -C source CFLAGS=-O0
build -C source CFLAGS=-O0 install PREFIX="$scratch/my tools"
build -C source CFLAGS=-O0 install DESTDIR="$scratch/staged"
prints libdir=/usr/local/lib cat staged/usr/local/lib/pkgconfig/memshell.pc
build -C source uninstall DESTDIR="$scratch/staged"
same '' "$(find staged ! -type d -o -name '*memshell*')"
mv "source/$(build -C source CFLAGS=-O0 deb)" memshell.deb
prints libreadline dpkg-deb --field memshell.deb Depends
mkdir -p system/var/lib/dpkg
in_system=(dpkg --root="$scratch/system" --log=/dev/null --force-depends --force-not-root)
prints 'Setting up memshell' env PATH="$PATH:/usr/sbin:/sbin" "${in_system[@]}" --install memshell.deb

# The clone, with another compiler and flags that leave a mark.
git clone -q "file://$project" clone
options=(CC=clang 'CFLAGS=-O0 -frecord-gcc-switches' 'LDFLAGS=-Wl,--build-id=0x5ca1ab1e')
prints 3968 build -C clone "${options[@]}" run <<<'alloc 100'
build -C clone "${options[@]}" install PREFIX="$scratch/cloned"
for file in bin/memshell lib/libmemshell.so lib/libmemshell-preload.so; do
    prints clang readelf -p .GCC.command.line "cloned/$file"
    prints 5ca1ab1e readelf -n "cloned/$file"
done

rm -rf source clone
for prefix in 'my tools' system/usr cloned; do
    use_program "$scratch/$prefix"
done
use_library "$scratch/my tools"
use_library "$scratch/cloned"
echo "$passed passed, 0 failed"
