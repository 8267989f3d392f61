load("@rules_cc//cc:defs.bzl", "cc_library")

package(default_visibility = ["//:__subpackages__"])

exports_files(["repositories.bzl"])

# Debian's libraries. Those that are only headers (CLI11, dtl, nlohmann-json, utfcpp) need no target.
[
    cc_library(
        name = name,
        linkopts = ["-l" + name],
    )
    for name in [
        "nettle",
        "yaml-cpp",
        "archive",
        "dw",
        "elf",
        "fmt",
        "rapidcheck",
        "seccomp",
    ]
]
