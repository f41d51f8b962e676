#!/bin/sh
# Print the page of -explore as a C string, with its style sheet and scripts inside it.
# Usage: embed-page.sh FOLDER
set -eu
cd "$1"

# inline LINE TAG: print the file that an HTML line refers to, between <TAG> and </TAG>.
inline() {
    name=${1%\"*}
    echo "<$2>"
    cat "${name##*\"}"
    echo "</$2>"
}

page=$(while IFS= read -r line; do
    case $line in
    *'<link rel="stylesheet" href='*) inline "$line" style ;;
    *'<script src='*) inline "$line" script ;;
    *) printf '%s\n' "$line" ;;
    esac
done <index.html)

echo '/* Written by scripts/embed-page.sh. */'
echo 'const unsigned char explore_page_template[] = {'
printf '%s\n' "$page" | od -A n -v -t x1 | sed 's/ \(..\)/0x\1,/g'
echo '0};'
