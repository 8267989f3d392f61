# Spreadsheets as people save them, and each platform's gradebook.
load("//tools/build:cc.bzl", "library")

package(default_visibility = [
    "//tests/tools/classroom:__pkg__",
    "//tools/classroom:__subpackages__",
    "//tools/cli:__pkg__",
])

library(
    name = "sheet",
    srcs = ["sheet.cc"],
    hdrs = ["sheet.h"],
    deps = ["//support"],
)

library(
    name = "gradebook",
    srcs = glob(
        ["*.cc"],
        exclude = ["sheet.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["sheet.h"],
    ),
    deps = [
        ":sheet",
        "//support",
        "//tools/classroom/download",
        "//tools/report",
    ],
)
