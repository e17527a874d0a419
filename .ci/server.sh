# What .ci/mariadb and .ci/postgres share: a folder and a free port for one server, which ends when the script does.
set -euo pipefail

folder=$(mktemp -d)
server=
stop_signal=TERM
stop() {
  if [[ -n $server ]]; then
    kill -s "$stop_signal" "$server" 2>/dev/null || true
    wait "$server" || true
  fi
  rm -rf "$folder"
}
trap stop EXIT

port=$(node -e 'const server = net.createServer().listen(0, "127.0.0.1", () => {
  process.stdout.write(String(server.address().port));
  server.close();
})')

fail() {
  cat "$folder/log" >&2
  echo "$0: the server did not start." >&2
  exit 1
}

prepare() {
  "$@" >"$folder/log" 2>&1 || fail
}

# Takes the words that the server logs once it is ready, then its command.
start() {
  local ready=$1
  shift
  : >"$folder/log"
  "$@" >>"$folder/log" 2>&1 &
  server=$!
  for _ in {1..120}; do
    grep -q "$ready" "$folder/log" && return
    kill -0 "$server" 2>/dev/null || fail
    sleep 0.5
  done
  fail
}
