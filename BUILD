load("//tools/build:cc.bzl", "binary")

binary(
    name = "buddylab",
    # Each bundle has a copy of the program, so it is kept small. With some linkers, Bazel's own
    # lighter stripping would override -s.
    features = ["-strip_debug_symbols"],
    linkopts = select({
        "//tools/build:sanitize": [],
        "//conditions:default": ["-s"],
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
