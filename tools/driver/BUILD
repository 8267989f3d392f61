load("//tools/build:cc.bzl", "allocator_library", "library")

# What is linked with a submission: the channel to the grader, and the drivers for traces.
load(":driver.bzl", "driver")

package(default_visibility = [
    "//tests/fuzz:__pkg__",
    "//tests/tools/engines/doubling:__pkg__",
    "//tools/engines:__subpackages__",
    "//tools/submission:__pkg__",
])

library(
    name = "wire",
    hdrs = ["wire.h"],
)

library(
    name = "channel",
    hdrs = ["channel.h"],
)

filegroup(
    name = "channel_files",
    srcs = [
        "atomics.cc",
        "channel.cc",
        "channel.h",
        "probe.cc",
        "probe.h",
        "wire.h",
    ],
)

REPLAY_FILES = [
    "requests.cc",
    "requests.h",
    "variables.cc",
    "variables.h",
    "//allocator:functions.h",
    "//golden/replay:driver_files",
    "//virtual_sbrk:simulator.cc",
    "//virtual_sbrk:simulator.h",
    "//virtual_sbrk:virtual_sbrk.cc",
    "//virtual_sbrk:virtual_sbrk.h",
]

driver(
    name = "trace_driver",
    srcs = REPLAY_FILES + [
        "trace_driver.cc",
        "//allocator:virtual_alloc.h",
    ],
    exports = ["virtual_sbrk"],
)

# For a test program, which has a main of its own.
driver(
    name = "program_driver",
    srcs = ["stand_ins.cc"],
)

exports_files(["adapter.h"])

[
    driver(
        name = name,
        srcs = REPLAY_FILES + [
            "adapter.h",
            "adapter_driver.cc",
            "stand_ins.cc",
        ],
        is_32_bit = name.endswith("32"),
        exports = ["adapter_*"],
    )
    for name in [
        "adapter_driver",
        "adapter_driver_32",
    ]
]

# Drivers are built by a genrule, which clang-tidy cannot follow. Nothing links this.
allocator_library(
    name = "sources_for_lint",
    srcs = glob(["*.cc"]),
    hdrs = glob(
        ["*.h"],
        exclude = ["wire.h"],
    ),
    tags = ["manual"],
    deps = [
        ":wire",
        "//golden/replay",
    ],
)
