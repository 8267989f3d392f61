#!/bin/sh
# Gradescope runs this once, when it builds the image.
source=$(dirname "$0")
[ -d "$source/buddylab" ] || source=/autograder/source
exec sh "$source/buddylab/install.sh"
