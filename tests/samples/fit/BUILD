# Right submissions for the fit assignments. The wrong ones are in golden/suites.
load("//tools/build:embed.bzl", "embed")

filegroup(
    name = "sources",
    srcs = glob(["*.c"]),
    visibility = ["//tests/tools/handout:__pkg__"],
)

embed(
    name = "fit",
    testonly = True,
    srcs = [":sources"],
    function = "fit_samples",
    visibility = ["//tests/tools:__subpackages__"],
)

filegroup(
    name = "published",
    srcs = glob(["right-*.c"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
