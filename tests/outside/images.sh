#!/usr/bin/env bash
# Builds the three Dockerfiles with buildah, on a bare Debian 12 made here, and grades in each image.
# It needs root.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/outside/systems.sh
source tests/outside/systems.sh
tools/build/install-packages buildah
tools/bazelw build //:buddylab //tools/package
make_system bookworm
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --root "$work/images" --runroot "$work/run" --storage-driver vfs "$@"; }

base=$(buildah from scratch)
buildah add --quiet "$base" "$systems/bookworm" /
buildah commit --quiet --rm "$base" docker.io/library/debian:12

# in_image DOCKERFILE FOLDER MOUNT SCRIPT: builds the image in FOLDER, and runs SCRIPT with FOLDER at MOUNT.
in_image() {
  buildah build --quiet --pull-never --tag trial --file "$2/$1" "$2" >/dev/null
  buildah run --volume "$2:$3" --workingdir "$3" "$(buildah from --pull-never trial)" sh -ec "$4" | tee "$work/said"
}
mkdir -p "$work"/{autolab/autodriver,question/student}
example=allocator/example/virtual_alloc.c

bazel-bin/buddylab package autolab --out "$work/autolab/autograde.tar"
echo 'int main(void) { return 0; }' >"$work/autolab/autodriver/autodriver.c"
tar -cf "$work/autolab/handin.tar" -C allocator/example virtual_alloc.c
chmod 777 "$work/autolab"
in_image autograde.Dockerfile "$work/autolab" /job 'su autograde -c "make -f autograde-Makefile"'
grep -q '^{"scores".*100' "$work/said"

bazel-bin/buddylab package prairielearn --out "$work/question.tar"
tar -xf "$work/question.tar" -C "$work/question"
cp $example "$work/question/student"
in_image Dockerfile "$work/question" /grade 'sh tests/run.sh; grep "^ \"score\"" results/results.json'
grep -q '"score": 1' "$work/said"

bazel-bin/buddylab handout --out "$work/handout"
cp $example "$work/handout"
cp bazel-bin/tools/package/buddylab.deb "$work/handout/.devcontainer"
in_image Dockerfile "$work/handout" /work 'buddylab doctor --suite tests; make test'
echo "All three images grade."
