load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "embedded",
    srcs = glob(["files/**"]) + ["//tools/build:repositories.bzl"],
    function = "handout_files",
    strip = "tools/handout/files/",
)

library(
    name = "handout",
    srcs = ["handout.cc"],
    hdrs = ["handout.h"],
    visibility = ["//tools:users"],
    deps = [
        ":embedded",
        "//tools/grader:assignment",
    ],
)
