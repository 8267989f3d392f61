#!/usr/bin/env bash
# building.sh RELEASE [TARGET...]: runs the README's two commands in a bare system of another Debian
# release, such as trixie, and then a handout's Bazel tests. It needs root, and about half an hour.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/outside/systems.sh
source tests/outside/systems.sh
release=$1 root=$systems/$1
make_system "$release"
copy_sources "$release"
in_folder() { inside "$release" env -C "$@"; }
in_folder /src tools/bazelw --version

# Bazel 7 reads MODULE.bazel. It would download four modules and a tool that no target here uses, so
# empty ones stand in for them.
if [[ $(inside "$release" dpkg-query -W bazel-bootstrap | cut -f2) != [34].* ]]; then
  in_folder /src tools/build/install-packages bazel-rules-shell
  mkdir -p "$root"/empty/{registry,buildozer,protobuf,zlib,apple_support,coverage}
  options=(--noenable_workspace --registry=file:///empty/registry --override_module=rules_shell=/usr/share/bazel/rules/shell)
  for module in buildozer protobuf zlib apple_support; do
    echo "module(name = '$module')" >"$root/empty/$module/MODULE.bazel"
    options+=("--override_module=$module=/empty/$module")
  done
  touch "$root"/empty/coverage/{REPO.bazel,absent.sh}
  printf 'sh_binary(name = "%s", srcs = ["absent.sh"], visibility = ["//visibility:public"])\n' \
    coverage_report_generator lcov_merger >"$root/empty/coverage/BUILD"
  options+=("--override_repository=bazel_tools~remote_coverage_tools_extension~remote_coverage_tools=/empty/coverage")
  printf 'common %s\n' "${options[@]}" >"$root/root/.bazelrc"
fi

in_folder /src tools/bazelw run //:buddylab -- grade allocator/example
rm -rf "$root/handout"
in_folder /src bazel-bin/buddylab handout --out /handout
cp allocator/example/virtual_alloc.c "$root/handout"
in_folder /handout bazel --batch test //...
targets=("${@:2}")
trap 'in_folder /src bazel shutdown' EXIT
in_folder /src tools/bazelw test --keep_going "${targets[@]:-//...}"
