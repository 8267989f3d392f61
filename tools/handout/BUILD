# What students get. files/ has the templates of its Makefile and its Bazel build.
load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests/tools/assignments:__pkg__",
    "//tools/cli:__pkg__",
    "//tools/package:__pkg__",
    "//tools/readiness:__pkg__",
])

embed(
    name = "embedded",
    srcs = glob(["files/*"]) + ["//tools/build:repositories.bzl"],
    function = "handout_files",
    visibility = ["//visibility:private"],
)

library(
    name = "handout",
    srcs = ["handout.cc"],
    hdrs = ["handout.h"],
    deps = [
        ":embedded",
        "//support:template",
        "//tools/grader",
        "//tools/report",
    ],
)
