# The tests mirror the tree. Besides that, samples/ has submissions, releases/ what each release
# promised, fuzz/ the readers of untrusted bytes, and outside/ what cannot run inside Bazel.
load("//tools/build:cc.bzl", "library")

package(default_visibility = ["//tests:__subpackages__"])

library(
    name = "catch_main",
    testonly = True,
    srcs = ["catch_main.cc"],
    profile = "unoptimised",
)

exports_files(["shell.sh"])

# What shell.sh refers to.
filegroup(
    name = "command_and_samples",
    testonly = True,
    srcs = [
        "shell.sh",
        "//:buddylab",
        "//allocator/example:virtual_alloc.c",
        "//golden/suites:buddy_wrong_allocators",
        "//tests/samples/buddy:sources",
    ],
)

sh_test(
    name = "shell_test",
    size = "small",
    srcs = ["shell_test.sh"],
    data = ["shell.sh"],
)
