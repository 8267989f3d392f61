# Submissions for the rover assignment. Its test makes many more wrong ones from right-detects.
load("//tools/build:embed.bzl", "embed")

embed(
    name = "rover",
    testonly = True,
    srcs = glob(["**/*.c"]),
    function = "rover_samples",
    strip = "tests/samples/rover/",
    visibility = ["//tests/tools:__subpackages__"],
)

filegroup(
    name = "files",
    srcs = glob(["**/*.c"]),
    visibility = ["//tests/tools:__subpackages__"],
)

filegroup(
    name = "published",
    srcs = glob(["right-*/*"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
