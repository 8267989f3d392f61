load("//tools/build:cc.bzl", "allocator_library", "binary")
load(":variants.bzl", "variant_targets")

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//allocator/...",
        "//golden/...",
        "//tests/allocator/...",
        "//tests/golden/...",
        "//tests/tools/...",
        "//tools/...",
    ],
)

exports_files([
    "break.h",
    "c_api.h",
    "contents.h",
    "exports.cc",
    "functions.h",
    "heap.h",
    "compat/m61/m61.hh",
    "compat/rover/allocator.h",
    "virtual_alloc.h",
])

allocator_library(
    name = "interface",
    hdrs = [
        "break.h",
        "c_api.h",
        "contents.h",
        "functions.h",
        "heap.h",
        "virtual_alloc.h",
    ],
    includes = ["."],
    visibility = ["//visibility:public"],
    deps = ["//virtual_sbrk:header"],
)

# What an installed package needs, for a program to use the heaps as C++ classes.
filegroup(
    name = "class_headers",
    srcs = [
        "break.h",
        "contents.h",
        "heap.h",
        "sparse_set.h",
        "survey.h",
        "//allocator/buddy:sources",
        "//allocator/compact:sources",
        "//allocator/debug:sources",
        "//allocator/fit:sources",
        "//allocator/hardened:header_files",
    ],
)

allocator_library(
    name = "variant",
    hdrs = ["variant.h"],
    deps = [":interface"],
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
        # Leaves out the C++ runtime, which would call malloc in every program that loads this.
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

# The mm_* functions of allocator.h, to link statically or as a shared library.
allocator_library(
    name = "rover",
    srcs = ["compat/rover/allocator.cc"],
    hdrs = ["compat/rover/allocator.h"],
    includes = ["compat/rover"],
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = ["//allocator/hardened:arena"],
    alwayslink = True,
)

binary(
    name = "liballocator.so",
    linkopts = [
        "-Wl,--as-needed,-soname,liballocator.so",
        "-Wl,--version-script=$(location compat/rover/exports.lds)",
    ],
    linkshared = True,
    visibility = ["//visibility:public"],
    deps = [
        "compat/rover/exports.lds",
        ":rover",
    ],
)

binary(
    name = "runme",
    srcs = ["compat/rover/runme.cc"],
    profile = "busy",
    visibility = ["//visibility:public"],
    deps = [":rover"],
)

variant_targets(name = "variants")
