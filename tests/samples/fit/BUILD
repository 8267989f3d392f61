# Right submissions for the fit assignments. The wrong ones are in golden/suites.
load("//tools/build:embed.bzl", "embed")

embed(
    name = "fit",
    testonly = True,
    srcs = glob(["*.c"]),
    function = "fit_samples",
    visibility = ["//tests/tools/assignments:__subpackages__"],
)
