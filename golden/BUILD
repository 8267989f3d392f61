load("//tools/build:cc.bzl", "allocator_library", "library")

package(default_visibility = [
    "//golden:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

library(
    name = "text",
    srcs = [
        "files.cc",
        "text.cc",
    ],
    hdrs = [
        "error.h",
        "files.h",
        "text.h",
    ],
    deps = ["//tools/build:fmt"],
)

library(
    name = "model",
    srcs = glob(["*model.cc"]),
    hdrs = glob(["*model.h"]),
    deps = ["//allocator:interface"],
)

REPLAY_SOURCES = [
    "contents.cc",
    "replay.cc",
]

REPLAY_HEADERS = [
    "contents.h",
    "replay.h",
    "step.h",
]

# The grader builds these into the driver that it links with a submission.
filegroup(
    name = "replay_files",
    srcs = REPLAY_SOURCES + REPLAY_HEADERS,
)

allocator_library(
    name = "replay",
    srcs = REPLAY_SOURCES,
    hdrs = REPLAY_HEADERS,
    deps = [
        "//allocator:interface",
        "//virtual_sbrk",
    ],
)

library(
    name = "trace",
    srcs = [
        "trace.cc",
        "trace_parser.cc",
    ],
    hdrs = [
        "step.h",
        "trace.h",
    ],
    deps = [":text"],
)

library(
    name = "golden",
    srcs = [
        "golden.cc",
        "info.cc",
        "judge.cc",
        "model_run.cc",
        "run.cc",
        "suite.cc",
    ],
    hdrs = [
        "golden.h",
        "info.h",
        "judge.h",
        "model_run.h",
        "run.h",
        "suite.h",
    ],
    deps = [
        ":model",
        ":replay",
        ":trace",
    ],
)

library(
    name = "variants",
    srcs = ["variants.cc"],
    hdrs = ["variants.h"],
    deps = [
        ":replay",
        ":text",
        "//allocator:variants",
    ],
)

library(
    name = "golden_main",
    srcs = ["golden_main.cc"],
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = [":golden"],
)
