# The bundles that course platforms run, and the installable packages.
load("//allocator:variants.bzl", "VARIANTS")
load("//tools/build:cc.bzl", "VERSION", "library")
load("//tools/build:embed.bzl", "embed")
load(":dist.bzl", "static_library")

genrule(
    name = "notices",
    outs = ["bundles/notices.tar.gz"],
    cmd = "$(location make-notices.sh) $@",
    tools = ["make-notices.sh"],
)

embed(
    name = "embedded",
    srcs = glob(["bundles/**"]) + [":notices"],
    function = "bundle_files",
    strip = "tools/package/bundles/",
)

library(
    name = "bundle",
    srcs = ["bundle.cc"],
    hdrs = ["bundle.h"],
    visibility = ["//tools/cli:__pkg__"],
    deps = [
        ":embedded",
        "//support:archive",
        "//tools/grader",
        "//tools/handout",
        "//tools/report",
    ],
)

LIBRARIES = ["//allocator:" + variant.name for variant in VARIANTS] + [
    "//allocator:m61",
    "//allocator:rover",
    "//virtual_sbrk:virtual_sbrk",
]

[
    static_library(
        name = label.split(":")[1],
        out = "libbuddylab_%s.a" % label.split(":")[1],
        library = label,
    )
    for label in LIBRARIES
]

genrule(
    name = "package",
    srcs = [label.split(":")[1] for label in LIBRARIES] + [
        ":notices",
        "//:buddylab",
        "//:manual",
        "//allocator:class_headers",
        "//allocator:compat/m61/m61.hh",
        "//allocator:compat/rover/allocator.h",
        "//allocator:liballocator.so",
        "//allocator:libbuddylab_preload.so",
        "//allocator:runme",
        "//allocator:virtual_alloc.h",
        "//virtual_sbrk:simulator.h",
        "//virtual_sbrk:virtual_sbrk.h",
    ],
    outs = [
        "buddylab.deb",
        "buddylab.tar.gz",
    ],
    cmd = "$(location make-packages.sh) %s $(OUTS) $(SRCS)" % VERSION,
    tools = [
        "make-packages.sh",
        "start-installed.sh",
    ],
    visibility = ["//visibility:public"],
)
