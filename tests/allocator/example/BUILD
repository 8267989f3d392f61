load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "example_test",
    deps = [
        "//allocator:first_fit",
        "//allocator/example",
        "//tests/allocator:harness",
    ],
)

sh_test(
    name = "graded_test",
    srcs = ["graded_test.sh"],
    data = [
        "//:buddylab",
        "//allocator/example:folder",
        "//tests:shell.sh",
    ],
    # The grader builds the sources and runs Valgrind itself, so the other configurations add nothing.
    tags = [
        "nosanitize",
        "novalgrind",
    ],
)
