load("//tools/build:cc.bzl", "catch_test", "library")

library(
    name = "rig",
    testonly = True,
    srcs = ["rig.cc"],
    hdrs = ["rig.h"],
    deps = ["//allocator/hardened:arena"],
)

catch_test(
    name = "repair_test",
    deps = [
        ":rig",
        "//allocator/hardened",
        "//virtual_sbrk",
    ],
)

# Valgrind cannot step over a store.
catch_test(
    name = "brownout_test",
    tags = ["novalgrind"],
    deps = [
        ":rig",
        "//tools/storm:stores",
    ],
)

catch_test(
    name = "rover_face_test",
    deps = ["//allocator:rover"],
)

sh_test(
    name = "programs_test",
    size = "small",
    srcs = ["programs_test.sh"],
    data = [
        "//allocator:compat/rover/allocator.h",
        "//allocator:liballocator.so",
        "//allocator:runme",
    ],
    tags = [
        "nosanitize",
        "novalgrind",
    ],
)
