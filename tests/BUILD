load("@rules_cc//cc:defs.bzl", "cc_library")
load("//tools/build:cc.bzl", "COPTS")

package(default_visibility = ["//tests:__subpackages__"])

cc_library(
    name = "catch_main",
    testonly = True,
    srcs = ["catch_main.cc"],
    copts = COPTS,
)

exports_files(["shell.sh"])
