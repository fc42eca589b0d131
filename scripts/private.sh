# Sourced by with-slurm and with-sge. It starts the script again in namespaces of its own, which
# keep a cluster's ports, files and processes off the host. It needs root.
if [ "${1:-}" != --inside ]; then
    exec unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
if ip -o link show up | grep -qv ' lo:' || [ $$ != 1 ]; then
    echo "$0: refusing to start outside namespaces of its own" >&2
    exit 2
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # some resolvers ignore a host that has only 127.0.0.1
mount -t tmpfs -o mode=755 none /run
state=/run/mixeda-cluster host="$(hostname -s)"
mkdir -p "$state/bin"

daemon() { "${@:2}" &>"$state/$1.log" & disown; }
until_ready() {
    for _ in $(seq 300); do
        "$@" &>/dev/null && return
        sleep 0.2
    done
    tail -n 20 "$state"/*.log >&2
    return 1
}

# `as-user COMMAND` runs it as nobody. SHARED lists the folders that it needs, one a line. Where a
# parent of one is closed to that user, an open one stands in for it here, with only those folders.
cat >"$state/bin/as-user" <<END
#!/bin/sh
exec setpriv --reuid nobody --regid nogroup --clear-groups \\
    env HOME="$state/home" USER=nobody LOGNAME=nobody "\$@"
END
chmod +x "$state/bin/as-user"
install -d -o nobody "$state/home"
sed "/^nobody:/s|:/nonexistent:|:$state/home:|" /etc/passwd >"$state/passwd"  # for its jobs
mount --bind "$state/passwd" /etc/passwd
export PATH="$state/bin:$PATH"
mapfile -t shared < <(printf '%s' "${SHARED:-}")
for place in "${!shared[@]}"; do
    mount --mkdir --bind "${shared[place]}" "$state/shared/$place"
done
for folder in "${shared[@]}"; do
    parent="$folder" closed=""
    while [ "$parent" != / ]; do
        parent="$(dirname "$parent")"
        [ ! -d "$parent" ] || as-user test -x "$parent" || closed="$parent"
    done
    [ -z "$closed" ] || mount -t tmpfs -o mode=755 none "$closed"
done
for place in "${!shared[@]}"; do
    [ -d "${shared[place]}" ] || mount --mkdir --bind "$state/shared/$place" "${shared[place]}"
done
cd "$PWD"
