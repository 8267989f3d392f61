load("//tools/build:cc.bzl", "binary")

binary(
    name = "buddylab",
    visibility = ["//visibility:public"],
    deps = ["//tools/cli:main"],
)

filegroup(
    name = "manual",
    srcs = glob([
        "*.md",
        "docs/**",
    ]),
    visibility = ["//tools/package:__pkg__"],
)

exports_files([".clang-tidy"])
