#!/bin/sh
# Unpack Debian armel packages, with all that they depend on, into a folder.
# Usage: fetch-armel.sh FOLDER PACKAGE...
# It uses the host's package sources with a state of its own, so it needs no root and installs
# nothing.
set -eu

if [ $# -lt 2 ]; then
    echo 'Usage: fetch-armel.sh FOLDER PACKAGE...' >&2
    exit 1
fi
folder=$1
shift

state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
mkdir -p "$state/lists/partial" "$state/archives/partial" "$folder"
touch "$state/status"

cat >"$state/apt.conf" <<END
#clear APT::Architectures;
#clear APT::Update;
#clear DPkg;
APT::Architecture "armel";
APT::Architectures { "armel"; };
APT::Sandbox::User "$(id -un)";
Acquire::Languages "none";
Acquire::Retries "3";
Dir::State "$state";
Dir::State::Lists "$state/lists";
Dir::State::status "$state/status";
Dir::Cache "$state";
Dir::Log "$state";
END

# A third-party source that has nothing for armel must not stop us.
apt-get -c "$state/apt.conf" update || true
if ! apt-get -c "$state/apt.conf" install --download-only --yes --no-install-recommends "$@"; then
    echo "fetch-armel: cannot download $* for armel; check the network and apt's sources" >&2
    exit 1
fi

for package in "$state"/archives/*.deb; do
    dpkg-deb --extract "$package" "$folder"
done
