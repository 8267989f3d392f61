load("@rules_cc//cc:defs.bzl", "cc_library")
load(":precompiled.bzl", "precompiled_header")

package(default_visibility = ["//:__subpackages__"])

exports_files(["repositories.bzl"])

precompiled_header(
    name = "precompiled_busy",
    profile = "busy",
)

precompiled_header(
    name = "precompiled_unoptimised",
    profile = "unoptimised",
)

# True under --config=sanitize.
config_setting(
    name = "sanitize",
    define_values = {"sanitize": "true"},
)

# Debian's libraries. Those that are only headers need no target: CLI11, dtl, Mustache,
# nlohmann-json, toml++ and utfcpp.
[
    cc_library(
        name = name,
        linkopts = ["-l" + name],
    )
    for name in [
        "dw",
        "elf",
        "fmt",
        "minizip",
        "nettle",
        "pugixml",
        "rapidcheck",
        "seccomp",
        "yaml-cpp",
    ]
]

# The shared libarchive needs libxml2 and ICU, 35 MB that every bundle would carry, for a format
# that buddylab does not read. From the static one, the linker takes only what is used.
cc_library(
    name = "archive",
    linkopts = ["-l:libarchive.a"] + ["-l" + name for name in [
        "acl",
        "bz2",
        "lz4",
        "lzma",
        "nettle",
        "z",
        "zstd",
    ]],
)
