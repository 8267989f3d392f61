load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//allocator:variants.bzl", "VARIANTS")
load("//tools/package:dist.bzl", "static_library")

# A sanitizer adds data and imports of its own, and Valgrind would only watch the shell.
TAGS = [
    "nosanitize",
    "novalgrind",
]

[
    static_library(
        name = variant.name + "_archive",
        out = "lib%s.a" % variant.name,
        library = "//allocator:" + variant.name,
    )
    for variant in VARIANTS
]

[
    sh_test(
        name = variant.name + "_test",
        size = "small",
        srcs = ["variant_test.sh"],
        args = ["$(rootpath :lib%s.a)" % variant.name],
        data = [
            "inspect.sh",
            "program.c",
            ":lib%s.a" % variant.name,
            "//allocator:virtual_alloc.h",
        ],
        tags = TAGS,
    )
    for variant in VARIANTS
]

sh_test(
    name = "inspect_test",
    size = "small",
    srcs = ["inspect_test.sh"],
    data = ["inspect.sh"],
    tags = TAGS,
)
