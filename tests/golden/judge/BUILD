load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "judge_test",
    deps = ["//golden/judge"],
)

catch_test(
    name = "buddy_placement_test",
    deps = ["//golden/judge"],
)
