load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "formats_test",
    data = ["//tests/releases/1:results"],
    deps = ["//tests/tools:grading"],
)

sh_test(
    name = "browser_test",
    srcs = ["browser_test.sh"],
    data = ["//tests:command_and_samples"],
    tags = ["nosanitize"],
)

catch_test(
    name = "changes_test",
    deps = ["//tests/tools:grading"],
)
