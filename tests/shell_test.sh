#!/usr/bin/env bash
# The helpers of the shell tests fail when they should.
# shellcheck source=tests/shell.sh
source tests/shell.sh

mkdir empty full
echo present >full/file
exits 0 lacks absent full
for arguments in 'lacks present full' 'lacks absent missing' 'lacks absent empty' \
  'says absent full/file' 'says present missing' 'finds_nothing absent missing' 'exits 0 false'; do
  # shellcheck disable=SC2086  # The words are the command.
  if ($arguments) 2>/dev/null; then fail "$arguments passed"; fi
done
