# The allocations of real programs, for `buddylab compare` and the benchmark.
filegroup(
    name = "recorded",
    srcs = glob(["*.trace"]),
    visibility = ["//visibility:public"],
)
