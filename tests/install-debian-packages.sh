#!/bin/sh
# Installs those of the given Debian packages that are missing. Without apt or root it only says so.
set -eu
missing=""
for package in "$@"; do
    dpkg -s "$package" >/dev/null 2>&1 || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Some tests need:$missing. Install them first." >&2
    exit 0
fi
case "$missing" in *slurm*)
    # Without a configuration, SLURM's commands would look for a controller in DNS.
    mkdir -p /etc/slurm
    [ -e /etc/slurm/slurm.conf ] || echo "# No cluster. Tests mount their own." >/etc/slurm/slurm.conf
esac
apt-get update -qq
# shellcheck disable=SC2086
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
