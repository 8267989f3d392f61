load("//tools/build:cc.bzl", "catch_test", "library")

library(
    name = "harness",
    testonly = True,
    srcs = [
        "scripts.cc",
        "variant.cc",
        "watched_heap.cc",
    ],
    hdrs = [
        "scripts.h",
        "variant.h",
        "watched_heap.h",
    ],
    visibility = ["//tests/allocator:__subpackages__"],
    deps = [
        "//allocator:variants",
        "//golden/model",
        "//tools/build:rapidcheck",
        "//virtual_sbrk",
    ],
)

catch_test(
    name = "conformance_test",
    deps = [":harness"],
)

catch_test(
    name = "buddy_test",
    deps = [":harness"],
)

# The grader builds the sources and runs Valgrind itself, so the other configurations add nothing.
[
    sh_test(
        name = folder + "_graded_test",
        srcs = ["graded_test.sh"],
        args = [
            "$(rootpath //:buddylab)",
            folder,
        ] + score,
        data = [
            "//:buddylab",
            "//allocator:break.h",
            "//allocator:c_api.h",
            "//allocator:exports.cc",
            "//allocator:heap.h",
            "//allocator:virtual_alloc.h",
            "//allocator/%s:sources" % folder,
            "//virtual_sbrk:virtual_sbrk.h",
        ],
        tags = [
            "nosanitize",
            "novalgrind",
        ],
    )
    for folder, score in [
        ("buddy", []),
        (
            "compact",
            ["100"],
        ),
    ]
]
