# shellcheck shell=sh
# The per-user cache of guest parts. Recipes source this file.

cache_root=${EMU_ARM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/emu-arm}
mkdir -p "$cache_root"
cache_root=$(cd "$cache_root" && pwd)

# Turn the text on standard input into a cache key.
recipe_key() {
    sha256sum | cut -c 1-16
}

# Reduce a build's output to a running count: on one line on a terminal, else a line now and then.
show_progress() {
    steps=0
    started=$(date +%s)
    while read -r _; do
        steps=$((steps + 1))
        if [ -t 2 ] && [ $((steps % 5)) -eq 0 ]; then
            printf '\r  %d steps, %d s' $steps $(($(date +%s) - started))
        elif [ $((steps % 200)) -eq 0 ]; then
            printf '  %d steps, %d s\n' $steps $(($(date +%s) - started))
        fi
    done >&2
    printf '\r  %d steps, %d s in all\n' $steps $(($(date +%s) - started)) >&2
}

# cached ENTRY DESCRIPTION COMMAND [ARGUMENT]...
# Print the entry's folder. If it is not there yet, first run `COMMAND OUTPUT ARGUMENT...` in a
# scratch folder. An entry appears whole or not at all, and only one process builds it.
# Call this in a command substitution, whose end releases the lock.
cached() {
    entry=$cache_root/$1
    description=$2
    command=$3
    shift 3
    if [ ! -d "$entry" ]; then
        exec 9>"$entry.lock"
        if ! flock --nonblock 9; then
            echo "Waiting for another process that is building $description" >&2
            flock 9
        fi
        [ -d "$entry" ] || build_entry "$@" || exit 1
    fi
    echo "$entry"
}

build_entry() {
    echo "Building $description into $entry" >&2
    work=$entry.partial
    trap 'rm -rf "$work"' EXIT
    trap 'exit 1' HUP INT TERM
    rm -rf "$work"
    mkdir -p "$work/scratch" "$work/output" || return 1
    { cd "$work/scratch" && "$command" "$work/output" "$@" && touch "$work/done"; } 2>&1 |
        tee "$entry.log" | show_progress
    if [ ! -e "$work/done" ]; then
        tail -n 20 "$entry.log" >&2
        echo "Building $description failed; the whole log is $entry.log" >&2
        return 1
    fi
    mv "$work/output" "$entry" && rm -f "$entry.log"
}
