load("//tools/build:cc.bzl", "binary")

binary(
    name = "buddylab",
    additional_linker_inputs = [":small.flags"],
    linkopts = select({
        "//tools/build:sanitize": [],
        "//conditions:default": ["@$(location :small.flags)"],
    }),
    visibility = ["//visibility:public"],
    deps = ["//tools/cli:main"],
)

# Each bundle has a copy of the program, so it is kept small. Unoptimised code has many functions
# that are the same, which only some linkers can fold into one.
genrule(
    name = "flags_for_size",
    outs = ["small.flags"],
    cmd = "{ echo -Wl,-s,--gc-sections; ! command -v ld.gold >/dev/null || echo -fuse-ld=gold -Wl,--icf=safe; } >$@",
)

filegroup(
    name = "manual",
    srcs = glob([
        "*.md",
        "docs/**",
    ]),
    visibility = ["//tools/package:__pkg__"],
)

exports_files([
    ".clang-tidy",
    "docs/causes.md",
])
