load("@rules_cc//cc:defs.bzl", "cc_library")

package(default_visibility = ["//:__subpackages__"])

exports_files(["repositories.bzl"])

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
        "archive",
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
