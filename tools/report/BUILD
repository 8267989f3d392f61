# One result as text, JSON, JUnit, HTML and each platform's format.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools:__subpackages__",
    "//tools/bench/mutants:__pkg__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
    "//tools/handout:__pkg__",
    "//tools/package:__pkg__",
    "//tools/readiness:__pkg__",
])

embed(
    name = "page_files",
    srcs = glob(["pages/*"]),
    function = "report_page_files",
    visibility = ["//visibility:private"],
)

library(
    name = "page",
    srcs = ["page.cc"],
    hdrs = ["page.h"],
    visibility = [
        "//tools/classroom:__subpackages__",
        "//tools/compare:__pkg__",
    ],
    deps = [
        ":page_files",
        "//support:template",
    ],
)

library(
    name = "report",
    srcs = glob(
        ["*.cc"],
        exclude = ["page.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["page.h"],
    ),
    profile = "bulky",  # A class reads and writes each student's JSON several times.
    deps = [
        ":page",
        "//support",
        "//tools/build:pugixml",
        "//tools/grader",
    ],
)
