load("//tools/build:cc.bzl", "catch_test", "library")
load("//tools/build:embed.bzl", "embed")
load("//tools/driver:driver.bzl", "driver")

driver(
    name = "driver",
    srcs = ["driver.cc"],
)

# A driver is built by a genrule, which the linter cannot follow. Nothing links this.
library(
    name = "driver_for_lint",
    srcs = ["driver.cc"],
    deps = ["//tools/driver:channel"],
)

embed(
    name = "embedded",
    srcs = [
        "TASK.md",
        "rubric.toml",
        ":driver",
    ],
    function = "doubling_files",
)

# In tools/engines this is a `library`, which needs only ":embedded" and "//tools/grader".
catch_test(
    name = "doubling_test",
    srcs = [
        "doubling.cc",
        "doubling.h",
        "doubling_test.cc",
    ],
    deps = [
        ":embedded",
        "//tests/tools:grading",
    ],
)
