load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tools:users"])

exports_files(["dice.h"])

library(
    name = "result",
    hdrs = ["result.h"],
    deps = ["//allocator:interface"],
)

library(
    name = "rubric",
    srcs = [
        "rubric.cc",
        "score.cc",
    ],
    hdrs = [
        "rubric.h",
        "score.h",
    ],
    deps = [
        ":result",
        "//golden",
    ],
)

# What an assignment is written against.
library(
    name = "assignment",
    srcs = ["parallel.cc"],
    hdrs = [
        "assignment.h",
        "dice.h",
        "parallel.h",
    ],
    linkopts = ["-pthread"],
    deps = ["//tools/grader/compile"],
)

library(
    name = "grader",
    srcs = [
        "course.cc",
        "grade.cc",
    ],
    hdrs = [
        "course.h",
        "grade.h",
    ],
    deps = [
        ":assignment",
        "//tools/grader/rover",
        "//tools/grader/traces",
    ],
)
