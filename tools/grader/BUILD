# The pipeline by which every assignment is graded. It knows nothing of any one engine. rubric/ turns
# verdicts into marks, and findings/ turns failures into what a student is told.

load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "grader",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    profile = "bulky",
    deps = [
        "//allocator:interface",
        "//golden/judge",
        "//golden/transcript",
        "//support",
        "//tools/sandbox",
        "//tools/submission",
    ],
)
