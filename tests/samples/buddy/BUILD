# Submissions for the buddy assignment: right-*, and those that make one mistake each, in behaviour
# (wrong-*), in memory use (memory-*) or against the rules (rules-*).
load("//tools/build:embed.bzl", "embed")

package(default_visibility = ["//tools:users"])

# What students' own traces are tried on. The first line of each names its mistake to them. A 2 GiB
# arena is more than their traces may ask for.
filegroup(
    name = "exposed_by_traces",
    srcs = ["parts.h"] + glob(
        ["wrong-*.c"],
        exclude = ["wrong-one-sbrk.c"],
    ),
)

exports_files(["example/virtual_alloc.c"])

filegroup(
    name = "sources",
    srcs = glob([
        "**/*.c",
        "*.h",
    ]),
)

embed(
    name = "buddy",
    testonly = True,
    srcs = [":sources"],
    function = "buddy_samples",
    strip = "tests/samples/buddy/",
)
