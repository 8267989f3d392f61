load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "fit_test",
    deps = [
        "//tests/samples/fit",
        "//tools/assignments:registry",
    ],
)
