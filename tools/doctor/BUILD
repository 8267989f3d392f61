# Finds out whether a machine can grade.
load("//tools/build:cc.bzl", "library")

library(
    name = "doctor",
    srcs = ["doctor.cc"],
    hdrs = ["doctor.h"],
    visibility = ["//tools/cli:__pkg__"],
    deps = [
        "//tools/grader",
        "//tools/sandbox",
        "//tools/submission",
    ],
)
