load("//golden:defs.bzl", "golden_test")
load("//tools/build:embed.bzl", "embed")

package(default_visibility = ["//visibility:public"])

embed(
    name = "files",
    srcs = glob(["*/**"]),
    function = "suite_files",
    strip = "golden/suites/",
    visibility = ["//tools:users"],
)

filegroup(
    name = "buddy",
    srcs = glob(["buddy/**"]),
)

[
    golden_test(
        name = variant + "_test",
        allocator = "//allocator:" + variant,
        rules = "buddy",
        suite = [":buddy"],
    )
    for variant in [
        "buddy",
        "buddy_compact",
    ]
]

# The traces on which the four fit policies agree.
filegroup(
    name = "fit",
    srcs = glob(["fit/**"]),
)

FIT_POLICIES = [
    "first_fit",
    "next_fit",
    "best_fit",
    "worst_fit",
]

[
    filegroup(
        name = policy,
        srcs = glob([policy + "/**"]) + [":fit"],
    )
    for policy in FIT_POLICIES
]

[
    golden_test(
        name = policy + "_test",
        allocator = "//allocator:" + policy,
        rules = policy.replace("_", "-"),
        suite = [policy],
    )
    for policy in FIT_POLICIES
]
