# Submissions for the fit assignments: right-*, and wrong-*, which make one mistake each. One whose
# name has no policy in it is for first fit, unless POLICY is defined.
load("//tools/build:embed.bzl", "embed")

package(default_visibility = ["//tools:users"])

# What students' own traces are tried on. The first line of each names its mistake to them.
filegroup(
    name = "exposed_by_traces",
    srcs = ["parts.h"] + glob(["wrong-*.c"]),
)

embed(
    name = "fit",
    testonly = True,
    srcs = glob([
        "*.c",
        "*.h",
    ]),
    function = "fit_samples",
)
