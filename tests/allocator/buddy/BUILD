load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "buddy_test",
    deps = ["//tests/allocator:harness"],
)

sh_test(
    name = "graded_test",
    srcs = ["//tests/allocator:graded_test.sh"],
    args = ["buddy"],
    data = [
        "//:buddylab",
        "//allocator/buddy:sources",
        "//tests:shell.sh",
        "//tests/allocator:c_api_sources",
    ],
    # The grader builds the sources and runs Valgrind itself, so the other configurations add nothing.
    tags = [
        "nosanitize",
        "novalgrind",
    ],
)
