#!/bin/sh
# deb.sh FOLDER VERSION: packs what is installed in FOLDER/debian/memshell into a Debian package
# beside FOLDER, and prints the package's path. DEBFULLNAME and DEBEMAIL name its maintainer.
set -eu
umask 022
folder=$1 version=$2
root=$folder/debian/memshell
architecture=$(dpkg --print-architecture)
package=$(dirname "$folder")/memshell_${version}_$architecture.deb

strip --strip-unneeded "$root/usr/bin/memshell"
find "$root/usr/lib" -type f -name '*.so*' -exec strip --strip-unneeded {} +
strip --strip-debug "$root/usr/lib/libmemshell.a"
find "$root/usr/share" -path '*/man/*' -type f -exec gzip -9n {} +

# dpkg-shlibdeps works only in what looks like a source package.
mkdir -p "$root/DEBIAN"
echo 'Source: memshell' >"$folder/debian/control"
depends=$(cd "$folder" && dpkg-shlibdeps -O debian/memshell/usr/bin/memshell \
    debian/memshell/usr/lib/*.so)

echo 'activate-noawait ldconfig' >"$root/DEBIAN/triggers"
(cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
cat >"$root/DEBIAN/control" <<END
Package: memshell
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-memshell} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: ${depends#shlibs:Depends=}
Recommends: gcc | c-compiler, libc6-dev, binutils
Section: education
Priority: optional
Description: shell for driving a memory allocator and watching it work
 Allocate and free blocks on a real heap, under several allocator designs, and
 see its map after each step. It also runs programs on those heaps, replays
 traces and tests your own allocator. The C library and its headers are included.
END
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
