# shellcheck shell=bash
# What the shell tests share. They start in an empty folder, with $root at the runfiles.
set -euo pipefail
root=$PWD
# shellcheck disable=SC2034  # These are for the tests that source this file.
example=$root/allocator/example/virtual_alloc.c samples=$root/tests/samples/buddy
wrong=$root/golden/suites/buddy/wrong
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

# finds_nothing ARGUMENT...: grep with these arguments can read its files, and matches no line.
finds_nothing() {
  local status=0
  grep "$@" >&2 || status=$?
  ((status == 1)) || fail "grep $* exited with $status, not 1"
}

# lacks TEXT [PATH]: the text is not in that file or folder, which must exist and hold a file.
lacks() {
  [[ -n $(find -L "${2:-output}" -type f) ]] || fail "there is no file at ${2:-output}"
  finds_nothing -RF -e "$1" "${2:-output}"
}

# submission SOURCE FOLDER: a sample as a student would hand it in.
submission() {
  mkdir -p "$2"
  cp "$1" "$2/virtual_alloc.c"
  cp "$wrong/parts.h" "$2"
}

# A suite that is quick to grade, with one public check, one hidden check and a secret seed.
small_suite() {
  mkdir -p "$1/free"
  printf 'init 6 4\na = malloc 16\nb = malloc 16\nfree a\nfree a\ninfo\n' >"$1/free/twice.trace"
  printf '# classified\ninit 17 4\nfree null\n' >"$1/free/classified.trace"
  printf '%s\n' 'seed = 918273645' '[checks.random]' 'enabled = false' \
    '[checks."free/classified"]' 'disclose = "hidden"' >"$1/rubric.toml"
}
