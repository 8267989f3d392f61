load("//tools/build:cc.bzl", "binary")
load("//tools/build:embed.bzl", "embed")

embed(
    name = "recorded",
    srcs = ["//golden/recorded"],
    function = "recorded_traces",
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
    # The first library to define malloc serves the program, so glibc goes before its rivals.
    linkopts = ["-lbenchmark -Wl,--push-state,--no-as-needed -lstdc++ -lc -ljemalloc -lmimalloc -Wl,--pop-state"],
    profile = "timed",
    tags = ["manual"],
    deps = [
        ":recorded",
        "//allocator:rover",
        "//allocator/fit",
        "//golden/model",
        "//golden/replay",
        "//golden/replay:variants",
        "//golden/trace",
        "//tools/build:fmt",
        "//virtual_sbrk",
    ],
)
