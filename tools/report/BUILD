load("//tools/build:cc.bzl", "library")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

embed(
    name = "assets",
    srcs = glob([
        "*.css",
        "*.js",
    ]),
    function = "report_assets",
)

library(
    name = "markup",
    srcs = ["markup.cc"],
    hdrs = ["markup.h"],
    deps = [":assets"],
)
