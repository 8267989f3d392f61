# A whole class: a platform's download in, reports and a gradebook out.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tests/tools/grader:__pkg__",
    "//tools/cli:__pkg__",
])

embed(
    name = "page_files",
    srcs = glob(["pages/*"]),
    function = "class_page_files",
    visibility = ["//visibility:private"],
)

library(
    name = "classroom",
    srcs = glob([
        "*.cc",
        "cluster/*.cc",
    ]),
    hdrs = glob([
        "*.h",
        "cluster/*.h",
    ]),
    profile = "bulky",
    deps = [
        ":page_files",
        "//support:archive",
        "//tools/classroom/download",
        "//tools/classroom/gradebook",
        "//tools/classroom/roster",
        "//tools/classroom/similarity",
        "//tools/classroom/similarity:published",
        "//tools/grader",
        "//tools/report",
        "//tools/report:page",
        "//tools/submission",
    ],
)
