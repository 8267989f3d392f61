# Each folder is the data of one assignment; tools/engines/data/data.h says what it holds. The four
# fit assignments keep what they have in common in fit/.
load("//golden:defs.bzl", "golden_test")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "files",
    srcs = glob(["*/**"]),
    function = "suite_files",
    strip = "golden/suites/",
    visibility = [
        "//tools/assignments:__pkg__",
        "//tools/engines:__subpackages__",
    ],
)

[
    filegroup(
        name = family + "_wrong_allocators",
        srcs = glob([family + "/wrong/*"]),
        visibility = ["//tests:__subpackages__"],
    )
    for family in [
        "buddy",
        "fit",
    ]
]

FIT_POLICIES = [
    "first_fit",
    "next_fit",
    "best_fit",
    "worst_fit",
]

# The traces, expected files and rubric of each assignment, for golden_test and grade_test.
[
    filegroup(
        name = folder,
        srcs = glob(
            [folder + "/**"],
            exclude = [
                "*/starter/**",
                "*/wrong/**",
            ],
        ) + ([":fit"] if folder in FIT_POLICIES else []),
        visibility = ["//visibility:public"],
    )
    for folder in [
        "buddy",
        "fit",
    ] + FIT_POLICIES
]

# Each reference allocator gives the expected files of its suite.
[
    golden_test(
        name = variant + "_test",
        allocator = "//allocator:" + variant,
        rules = suite.replace("_", "-"),
        suite = [suite],
        visibility = ["//visibility:public"],
    )
    for variant, suite in [
        ("buddy", "buddy"),
        ("buddy_compact", "buddy"),
        ("example", "buddy"),
    ] + zip(FIT_POLICIES, FIT_POLICIES)
]
