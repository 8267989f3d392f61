# Right submissions for the assignments that an assignment.toml defines. The tests make wrong ones
# from them.
load("//tools/build:embed.bzl", "embed")

embed(
    name = "adapted",
    testonly = True,
    srcs = glob(["*/*"]),
    function = "adapted_samples",
    strip = "tests/samples/adapted/",
    visibility = ["//tests/tools:__subpackages__"],
)

filegroup(
    name = "files",
    srcs = glob(["*/*"]),
    visibility = ["//tests/tools:__subpackages__"],
)

filegroup(
    name = "published",
    srcs = glob(["*/*"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
