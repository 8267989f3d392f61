# shellcheck shell=bash
# What the shell tests share. They start in an empty folder, with $root at the runfiles.
set -euo pipefail
root=$PWD
samples=$root/tests/samples/buddy
cd "$(mktemp -d "$TEST_TMPDIR/XXXXXX")" || exit

buddylab() { "$root/buddylab" "$@"; }

fail() {
  echo "FAILED at line ${BASH_LINENO[-2]}: $*" >&2
  [[ ! -f output ]] || head -c 6000 output >&2
  exit 1
}

# exits STATUS COMMAND...: runs it, with both of its streams in the file "output".
exits() {
  local status=0
  "${@:2}" >output 2>&1 || status=$?
  ((status == $1)) || fail "exit status $status, not $1"
}

says() { grep -qF -e "$1" "${2:-output}" || fail "no \"$1\" in ${2:-output}"; }

lacks() { ! grep -rqF -e "$1" "${2:-output}" || fail "\"$1\" is in ${2:-output}"; }

# submission SAMPLE FOLDER: a sample as a student would hand it in.
submission() {
  mkdir -p "$2"
  cp "$samples/$1" "$2/virtual_alloc.c"
  cp "$samples/parts.h" "$2"
}

# A suite that is quick to grade, with one public check, one hidden check and a secret seed.
small_suite() {
  mkdir -p "$1/free"
  printf 'init 6 4\na = malloc 16\nb = malloc 16\nfree a\nfree a\ninfo\n' >"$1/free/twice.trace"
  printf '# classified\ninit 17 4\nfree null\n' >"$1/free/classified.trace"
  printf '%s\n' 'seed = 918273645' '[checks.random]' 'enabled = false' \
    '[checks."free/classified"]' 'disclose = "hidden"' >"$1/rubric.toml"
}
