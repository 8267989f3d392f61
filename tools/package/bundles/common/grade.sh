#!/bin/sh
# grade.sh FORMAT SUBMISSION RESULT [OPTION...]: grades, and leaves a result in the platform's format
# whatever happens.
format=$1 submission=$2 result=$3
shift 3
here=$(dirname "$0")
mkdir -p "$(dirname "$result")"
cp "$here/failure" "$result"
sh "$here/start.sh" grade "$submission" --all-files --save "$format=$result" "$@" >/dev/null
exit 0
