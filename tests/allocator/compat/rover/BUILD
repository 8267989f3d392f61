load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "allocator_test",
    deps = ["//allocator:rover"],
)

sh_test(
    name = "programs_test",
    size = "small",
    srcs = ["programs_test.sh"],
    data = [
        "//allocator:compat/rover/allocator.h",
        "//allocator:liballocator.so",
        "//allocator:runme",
        "//tests:shell.sh",
    ],
    # A sanitizer adds variables of its own, and Valgrind would only watch the shell.
    tags = [
        "nosanitize",
        "novalgrind",
    ],
)
