load("//tools/build:cc.bzl", "binary")

binary(
    name = "buddylab",
    visibility = ["//visibility:public"],
    deps = ["//tools/cli:main"],
)
