load("//tools/build:cc.bzl", "allocator_library")

package(default_visibility = ["//allocator:users"])

exports_files(["virtual_alloc.c"])

# The example as a Heap type. //allocator:example is the same C file under its own five names.
allocator_library(
    name = "example",
    srcs = ["virtual_alloc.c"],
    hdrs = ["heap.h"],
    language = "c",
    linkstatic = True,
    local_defines = [
        "init_allocator=buddylab_example_init",
        "virtual_free=buddylab_example_free",
        "virtual_info=buddylab_example_info",
        "virtual_malloc=buddylab_example_malloc",
        "virtual_realloc=buddylab_example_realloc",
    ],
    deps = ["//allocator:interface"],
)

# Everything that `buddylab grade allocator/example` is given.
filegroup(
    name = "folder",
    srcs = glob(["*"]),
)

filegroup(
    name = "published",
    srcs = glob([
        "*.c",
        "*.h",
    ]),
    visibility = ["//tools/classroom/similarity:__pkg__"],
)
