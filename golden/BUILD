# The program of a golden_test, which is in defs.bzl.
alias(
    name = "golden_main",
    actual = "//golden/transcript:golden_main",
    visibility = ["//visibility:public"],
)
