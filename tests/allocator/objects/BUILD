load("//allocator:variants.bzl", "VARIANTS")
load(":archives.bzl", "archives")

# A sanitizer adds data and imports of its own, and Valgrind would only watch the shell.
TAGS = [
    "nosanitize",
    "novalgrind",
]

[
    archives(
        name = variant.name + "_archives",
        library = "//allocator:" + variant.name,
    )
    for variant in VARIANTS
]

[
    sh_test(
        name = variant.name + "_test",
        size = "small",
        srcs = ["variant_test.sh"],
        args = ["$(rootpaths :%s_archives)" % variant.name],
        data = [
            "inspect.sh",
            "program.c",
            variant.name + "_archives",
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
