# A library that is preloaded into the compiler where the kernel has no Landlock.
load("//tools/build:embed.bzl", "embed")
load("//tools/build:flags.bzl", "LANGUAGES")

# It is linked with no C library, so that it works with whichever the grading machine has.
genrule(
    name = "library",
    srcs = ["guard.c"],
    outs = ["guard.so"],
    cmd = " ".join(["gcc"] + LANGUAGES["c"] + ["-U_FORTIFY_SOURCE -fPIC -shared -nostdlib $< -o $@"]),
)

embed(
    name = "embedded",
    srcs = ["guard.so"],
    function = "read_guard_files",
    visibility = ["//tools/sandbox:__pkg__"],
)
