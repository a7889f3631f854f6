# shellcheck shell=bash
# Shared by the check-* scripts, which try the project as a new user gets it.
# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# The caller's own settings must not steer the programs under test.
unset "${!NEXTTOUCH_@}"

step() { printf '\n== %s\n' "$*"; }

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

require_root() { ((EUID == 0)) || fail "run this as root: it builds and enters a root file system"; }

# bare_debian TARGET [OPTION...]: a minimal Debian 12, from $DEBIAN_MIRROR if that is set.
bare_debian() {
  mmdebstrap --variant=minbase "${@:2}" bookworm "$1" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
}

# start_server COMMAND...: runs a server in the background on free loopback ports. Sets $server_job,
# and $grpc and $page to its addresses.
start_server() {
  local ready
  exec {ready}< <(exec "$@" --listen 127.0.0.1:0 --http 127.0.0.1:0 --print-addresses </dev/null)
  server_job=$!
  read -r -t 120 -u "$ready" grpc page || fail "the server did not start"
  grpc=${grpc#grpc=} page=${page#page=}
}

# last_descendant JOB: the program itself, where the job runs it in a container.
last_descendant() {
  local process=$1 child
  while child=$(pgrep --newest --parent "$process"); do process=$child; done
  echo "$process"
}

server_process() { last_descendant "$server_job"; }

# try_bridge COMMAND...: runs a bridge to a running server, and has it store one touch.
try_bridge() {
  # An OpenIGTLink STRING from the device LAT, with the text "1 2 3 4".
  local message=AAFTVFJJTkcAAAAAAABMQVQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAv1zqFnnz8oTgBqAAcxIDIgMyA0
  local notes job line link stored=false
  exec {notes}< <(exec "$@" --listen 127.0.0.1:0 --close </dev/null 2>&1)
  job=$!
  while read -r -t 120 -u "$notes" line; do
    echo "$line"
    if [[ $line =~ ^Listening\ on\ 127.0.0.1:([0-9]+) ]]; then
      exec {link}<>"/dev/tcp/127.0.0.1/${BASH_REMATCH[1]}"
      base64 --decode <<<"$message" >&"$link"
    elif [[ $line == *"LAT 4 ms"* ]]; then
      stored=true
      break
    fi
  done
  kill -TERM "$(last_descendant "$job")" || true
  wait "$job" || fail "the bridge's exit status was $?"
  $stored || fail "the bridge stored no touch"
}

# Sends SIGTERM to a server that is still up, and gives its exit status.
stop_server() {
  [[ -n ${server_job:-} ]] || return 0
  local job=$server_job
  kill -TERM "$(server_process)"
  server_job=
  wait "$job"
}

clean_up() {
  stop_server || true
  rm -rf --one-file-system "$scratch"
}

# Sets $scratch to a new directory outside the checkout. It goes, with any server, at the end.
make_scratch() {
  scratch=$(mktemp -d -t nexttouch-check.XXXXXX)
  trap clean_up EXIT
}
