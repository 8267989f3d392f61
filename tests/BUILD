# The tests mirror the tree. Besides that, samples/ has submissions, releases/ what each release
# promised, fuzz/ the readers of untrusted bytes, and outside/ what cannot run inside Bazel.
load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "library")
load("//tools/build:precompiled.bzl", "precompiled_header")

package(default_visibility = ["//tests:__subpackages__"])

library(
    name = "catch_main",
    testonly = True,
    srcs = ["libinstalled_main.a"],
    hdrs = ["catch.h"],
    deps = [":catch2"],
)

precompiled_header(
    name = "precompiled_catch",
    hdrs = ["catch.h"],
    profile = "unoptimised",
)

# Catch2's main() takes half a minute to compile, so an installed one is used where there is one. That
# of version 2 will do only if it was built for C++17 or later, which its use of string_view shows.
genrule(
    name = "main_archive",
    srcs = ["catch.h"],
    outs = ["libinstalled_main.a"],
    cmd = """
        old=$$(g++ -print-file-name=libCatch2WithMain.a)
        cp $$(g++ -print-file-name=libCatch2Main.a) $@ 2>/dev/null && exit
        grep -qs basic_string_view $$old && cp $$old $@ && exit
        g++ -std=c++20 -fPIC -DCATCH_CONFIG_MAIN -x c++ -c $< -o $@.o && ar rc $@ $@.o
    """,
)

# Version 3 of Catch2 is a library. Version 2 is only a header, so it gets an empty archive.
genrule(
    name = "catch2_archive",
    outs = ["libinstalled_catch2.a"],
    cmd = "cp $$(g++ -print-file-name=libCatch2.a) $@ 2>/dev/null || ar rc $@",
)

library(
    name = "catch2",
    srcs = ["libinstalled_catch2.a"],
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
