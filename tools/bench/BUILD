load("//tools/build:cc.bzl", "allocator_library", "binary")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "recorded",
    srcs = ["//golden/recorded"],
    function = "recorded_traces",
)

# The variants are built as //allocator:NAME is, and apart from the loops that time them.
allocator_library(
    name = "entry_points",
    srcs = ["entry_points.cc"],
    hdrs = ["entry_points.h"],
    deps = ["//allocator:variants"],
)

# To add a benchmark, add a file NAME_bench.cc. ratios.h says how to name what it measures.
binary(
    name = "bench",
    srcs = glob(["*_bench.cc"]) + [
        "main.cc",
        "ratios.cc",
        "ratios.h",
        "subjects.cc",
        "subjects.h",
    ],
    copts = ["-O2"],
    # The first library to define malloc serves the program, so glibc goes before its rivals.
    linkopts = ["-lbenchmark -Wl,--push-state,--no-as-needed -lstdc++ -lc -ljemalloc -lmimalloc -Wl,--pop-state"],
    deps = [
        ":entry_points",
        ":recorded",
        "//allocator/fit",
        "//golden:model",
        "//golden:trace",
        "//tools/build:fmt",
        "//virtual_sbrk",
    ],
)
