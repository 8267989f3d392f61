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

library(
    name = "report",
    srcs = glob(
        ["*.cc"],
        exclude = ["markup.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["markup.h"],
    ),
    deps = [
        ":markup",
        "//tools/grader:result",
    ],
)
