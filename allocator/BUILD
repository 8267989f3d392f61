load("//tools/build:cc.bzl", "allocator_library")
load(":variants.bzl", "variant_targets")

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//allocator/...",
        "//golden/...",
        "//tests/...",
        "//tools/...",
    ],
)

exports_files(["virtual_alloc.h"])

allocator_library(
    name = "interface",
    hdrs = [
        "break.h",
        "c_api.h",
        "heap.h",
        "virtual_alloc.h",
    ],
    includes = ["."],
    visibility = ["//visibility:public"],
    deps = ["//virtual_sbrk:header"],
)

variant_targets(name = "variants")
