#!/bin/sh
# Print the project's files, one a line, in a git checkout or in an unpacked release.
set -eu
cd "$(dirname "$0")/.."

if [ -e .git ]; then
    git ls-files --cached --others --exclude-standard | while read -r file; do
        [ ! -e "$file" ] || echo "$file"
    done
else
    find . \( -path ./build -o -name __pycache__ \) -prune -o -type f -print | cut -c 3-
fi | LC_ALL=C sort
