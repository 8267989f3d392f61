load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "text_test",
    deps = [
        "//support",
        "//support:template",
    ],
)
