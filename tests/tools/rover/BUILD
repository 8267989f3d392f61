load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "rover_test",
    deps = [
        "//tests/samples/rover",
        "//tools/grader",
    ],
)

catch_test(
    name = "storm_test",
    deps = ["//tools/storm"],
)
