load("//tools/build:cc.bzl", "allocator_library", "binary")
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

allocator_library(
    name = "sparse_set",
    hdrs = ["sparse_set.h"],
)

allocator_library(
    name = "survey",
    hdrs = ["survey.h"],
    visibility = ["//visibility:public"],
    deps = [":interface"],
)

allocator_library(
    name = "m61",
    srcs = ["compat/m61/m61.cc"],
    hdrs = ["compat/m61/m61.hh"],
    includes = ["compat/m61"],
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = [
        "//allocator/debug",
        "//virtual_sbrk",
    ],
)

binary(
    name = "libbuddylab_preload.so",
    linkopts = [
        # The C++ runtime would allocate in every program that loads this.
        "-Wl,--as-needed",
        "-Wl,--version-script=$(location //allocator/compat/preload:exports.lds)",
    ],
    linkshared = True,
    visibility = ["//visibility:public"],
    deps = [
        "//allocator/compat/preload",
        "//allocator/compat/preload:exports.lds",
    ],
)

variant_targets(name = "variants")
