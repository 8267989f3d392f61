# Submissions for the buddy assignment: right-*, and those that make one mistake each, in memory use
# (memory-*), against the rules (rules-*) or in behaviour (wrong-*). They are made from the parts.h of
# golden/suites/buddy/wrong, where the other mistakes of behaviour are. Unlike those, these affect no
# mark.
load("//tools/build:embed.bzl", "embed")

package(default_visibility = ["//tests:__subpackages__"])

filegroup(
    name = "sources",
    srcs = glob(["*.c"]),
)

embed(
    name = "buddy",
    testonly = True,
    srcs = [
        ":sources",
        "//allocator/example:virtual_alloc.c",
    ],
    function = "buddy_samples",
    visibility = ["//tests/tools:__pkg__"],
)

filegroup(
    name = "published",
    srcs = glob(["right-*.c"]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
