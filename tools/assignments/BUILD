# The list of assignments, each of which joins its data to one or more engines.

load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools/bench/mutants:__pkg__",
    "//tools/cli:__pkg__",
])

# Templates of what students get, in an assignment that an assignment.toml defines.
embed(
    name = "handout_files",
    srcs = glob(["adapted/handout/*"]),
    function = "adapted_handout_files",
)

library(
    name = "assignments",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        ":handout_files",
        "//golden/suites:files",
        "//tools/engines/programs",
        "//tools/engines/rover",
        "//tools/engines/traces",
    ],
)
