#!/usr/bin/env bash
# Builds the Dockerfiles of the bundles and the handouts with buildah, on a bare Debian 12 made here, and grades in each image.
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
  buildah rm --all >/dev/null
  buildah rmi trial >/dev/null
}
mkdir -p "$work"/{autolab/autodriver,question/student}
example=allocator/example/virtual_alloc.c

bazel-bin/buddylab package autolab --out "$work/autolab/autograde.tar"
# Tango's driver is not ours to keep, so this does what it was seen to need of an image. It starts make
# under these limits, and prints an error after the scores if one of these programs is missing, or if
# a process of the job is left.
echo 'int main(void) { return 0; }' >"$work/autolab/autodriver/autodriver.c"
cp $example "$work/autolab/handin.c"
chmod 777 "$work/autolab"
in_image autograde.Dockerfile "$work/autolab" /job '
  ls /bin/mv /bin/chown /usr/bin/make /usr/bin/pkill /usr/bin/env /usr/bin/find >/dev/null
  su autograde -c "prlimit --nproc=100 --fsize=104857600 make -f autograde-Makefile" 2>&1
  ! pgrep -u autograde'
tail -n 1 "$work/said" | grep -q '^{"scores".*100'

bazel-bin/buddylab package prairielearn --out "$work/question.tar"
tar -xf "$work/question.tar" -C "$work/question"
cp $example "$work/question/student"
in_image Dockerfile "$work/question" /grade 'sh tests/run.sh; grep "^ \"score\"" results/results.json'
grep -q '"score": 1' "$work/said"

bazel-bin/buddylab handout --out "$work/handout"
cp $example "$work/handout"
cp bazel-bin/tools/package/buddylab.deb "$work/handout/.devcontainer"
in_image Dockerfile "$work/handout" /work 'buddylab doctor --suite tests; make test'

for lab in malloc_lab heap_lab fit_lab m61; do
  bazel-bin/buddylab handout --assignment "${lab/_/-}" --out "$work/$lab"
  cp "tests/samples/adapted/$lab"/* tests/samples/adapted/shared/* "$work/$lab"
  cp bazel-bin/tools/package/buddylab.deb "$work/$lab/.devcontainer"
  in_image Dockerfile "$work/$lab" /work 'make; make test'
done
echo "Every image grades."
