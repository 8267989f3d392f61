load("//tools/build:cc.bzl", "catch_test")

catch_test(
    name = "simulator_test",
    deps = ["//virtual_sbrk"],
)

catch_test(
    name = "huge_heap_test",
    size = "small",
    tags = ["novalgrind"],
    deps = ["//virtual_sbrk"],
)
