"""Builds a driver: one object file, which the grader links with a submission where it grades."""

load("//tools/build:flags.bzl", "DRIVER_FLAGS")

def driver(name, srcs, exports = [], is_32_bit = False, **kwargs):
    """Makes NAME.o, which needs only the C library and defines only `main`, hooks and `exports`.

    No flag of the build's configuration reaches it, since the link will not have them.

    Args:
      name: the name of the rule.
      srcs: its sources and headers, besides those of the channel.
      exports: what a submission may call.
      is_32_bit: whether it is for 32-bit x86. Where g++ cannot build for that, NAME.o is empty.
      **kwargs: passed to the genrule.
    """
    hooks = ["buddylab_*", "__cyg_profile_*", "__sanitizer_cov_*", "__tsan_*"]
    keep = ["--wildcard"] + ["-G '%s'" % symbol for symbol in ["main"] + hooks + exports]
    root = Label("//:BUILD").workspace_root or "."
    without_support = "echo '#include <span>' | g++ -m32 -std=c++20 -xc++ -fsyntax-only - 2>/dev/null || exec touch $@;"
    native.genrule(
        name = name,
        srcs = srcs + [Label("//tools/driver:channel_files")],
        outs = [name + ".o"],
        cmd = " ".join(
            ([without_support, "g++ -m32"] if is_32_bit else ["g++"]) + DRIVER_FLAGS +
            ["-I" + root, "-r -nostdlib -Wl,--force-group-allocation -o $@"] +
            ["$$(printf '%s\\n' $(SRCS) | grep '\\.cc$$') && objcopy"] + keep + ["$@"],
        ),
        **kwargs
    )
