load("//tools:defs.bzl", "grade_test")
load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "classroom_test",
    deps = [
        "//tests/tools:grading",
        "//tools/classroom",
    ],
)

[
    sh_test(
        name = name + "_test",
        srcs = [name + "_test.sh"],
        data = data + [
            "//:buddylab",
            "//tests/samples/buddy:sources",
            "//tests:shell.sh",
        ],
        tags = [] if name == "cli" else ["nosanitize"],
    )
    for name, data in {
        "browser": [],
        "cli": [],
        "handout": [
            "//allocator/buddy:sources",
            "//allocator/hardened:sources",
        ],
        "package": ["//tools/package"],
        "platforms": [],
    }.items()
]

grade_test(
    name = "example_test",
    srcs = ["//tests/samples/buddy:example/virtual_alloc.c"],
    args = ["--quick"],
    suite = ["//golden/suites:buddy"],
)
