load("//tools/build:cc.bzl", "binary")

binary(
    name = "buddylab",
    # Each bundle has a copy of the program, so it is kept small.
    linkopts = select({
        "//tools/build:sanitize": [],
        "//conditions:default": ["-Wl,-s"],
    }),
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
