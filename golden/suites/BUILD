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
