load("//tools/build:cc.bzl", "binary")

binary(
    name = "patterns",
    srcs = ["patterns.cc"],
    linkopts = ["-pthread"],
    profile = "literal_calls",
    visibility = ["//tests/allocator/compat/preload:__pkg__"],
)
