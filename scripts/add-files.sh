#!/bin/sh
# Copy a root file system (a cpio archive), and add files from the host to the copy. This needs no
# root privileges, and does not change OLD.
set -eu

usage() {
    cat >&2 <<END
Usage: add-files.sh OLD.cpio NEW.cpio FILE[:GUEST-PATH]...
Each file or folder goes to its GUEST-PATH, or else into /root.
END
    exit 1
}

die() {
    printf 'add-files: %s\n' "$1" >&2
    exit 1
}

# Print the folders of the old archive, as paths in the guest.
list_folders() {
    LC_ALL=C cpio --list --verbose --numeric-uid-gid --quiet <"$old" >"$work/listing" 2>&1 ||
        die "$old is no uncompressed cpio archive; 'make guest' builds build/guest/rootfs.cpio"
    echo /
    sed -n -E 's,^d([^ ]+ +){8}(\./)?,/,p' "$work/listing"
}

# stage FILE GUEST-PATH: copy a file or folder into the temporary tree that pack() archives.
stage() {
    [ -e "$1" ] || die "$1: no such file or folder"
    place=$(realpath --canonicalize-missing --no-symlinks "$2")
    if [ ! -d "$1" ] && { [ "${2%/}" != "$2" ] || grep -qxF "$place" "$work/folders"; }; then
        place=${place%/}/$(basename -- "$1")
    fi
    # A symbolic link that was staged earlier may point anywhere on the host, so never copy through
    # one.
    [ "$(realpath --canonicalize-missing "$work/root$place")" = "$work/root${place%/}" ] ||
        die "$place leads through a symbolic link that was added too; name the link's target"
    mkdir -p "$(dirname "$work/root$place")"
    cp -RHT --preserve=mode,timestamps -- "$1" "$work/root$place" || die "cannot copy $1 to $place"
}

# Print an archive of the staged files. Folders that the guest already has are left out, so that
# they keep their permissions.
pack() (
    cd "$work/root"
    sed 's,^/,,' "$work/folders" >"$work/known"
    find . -mindepth 1 -printf '%P\0' | LC_ALL=C sort -z | grep -zvxFf "$work/known" |
        cpio --create --null --format=newc --owner=0:0 --quiet
)

[ $# -ge 3 ] || usage
old=$1
new=$2
shift 2
[ -f "$old" ] || die "$old: no such file; 'make guest' builds build/guest/rootfs.cpio"

umask 022
work=$(realpath "$(mktemp -d)")
trap 'chmod -R u+w "$work"; rm -rf "$work" "$new.partial"' EXIT
mkdir "$work/root"
list_folders >"$work/folders"

for argument in "$@"; do
    case $argument in
    *:/*) stage "${argument%%:/*}" "/${argument#*:/}" ;;
    *:*)
        [ -e "$argument" ] || die "$argument: the path in the guest must start with /"
        stage "$argument" /root/"$(basename -- "$argument")"
        ;;
    *) stage "$argument" /root/"$(basename -- "$(realpath --no-symlinks -m -- "$argument")")" ;;
    esac
done

# Linux unpacks archives that follow one another, and a later file replaces an earlier one.
mkdir -p "$(dirname -- "$new")"
{ cat "$old" && pack; } >"$new.partial"
mv "$new.partial" "$new"
