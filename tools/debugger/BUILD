# Opens gdb on a submission, at a call that goes wrong.
load("//tools/build:cc.bzl", "library")

library(
    name = "debugger",
    srcs = ["debugger.cc"],
    hdrs = ["debugger.h"],
    visibility = ["//tools/cli:__pkg__"],
    deps = ["//tools/grader"],
)
