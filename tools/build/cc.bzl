"""The C++ rules of this project. Every compiler flag is set here."""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library", "cc_test")

VERSION = "1.0.0"

WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Werror"]

# Designated initialisers leave fields to their defaults on purpose.
COPTS = ["-std=c++20", "-Wno-missing-field-initializers"] + WARNINGS

def _joined(name, srcs):
    """The .cc files of a target as one, which more than halves the time of a build and of clang-tidy.

    The price is that the private names in one target's files must differ.
    """
    sources = [path for path in srcs if path.endswith(".cc")]
    if len(sources) < 2:
        return srcs
    native.genrule(
        name = name + "_joined",
        srcs = sources,
        outs = [name + ".joined.cc"],
        cmd = 'for file in $(SRCS); do echo "#line 1 \\"$$file\\""; cat "$$file"; done >$@',
        visibility = ["//visibility:private"],
    )
    return [name + ".joined.cc"] + [path for path in srcs if path not in sources]

def allocator_library(name, copts = [], language = "c++", **kwargs):
    """A library that is fully optimised and needs no C++ runtime."""
    flags = COPTS + ["-fno-exceptions", "-fno-rtti"] if language == "c++" else WARNINGS
    cc_library(name = name, copts = flags + ["-O2", "-Wconversion", "-fno-semantic-interposition"] + copts, **kwargs)

def library(name, srcs = [], copts = [], **kwargs):
    cc_library(name = name, srcs = _joined(name, srcs), copts = COPTS + ["-O1"] + copts, **kwargs)

def binary(name, srcs = [], copts = [], language = "c++", **kwargs):
    flags = COPTS if language == "c++" else WARNINGS
    cc_binary(name = name, srcs = _joined(name, srcs), copts = flags + ["-O1"] + copts, **kwargs)

def catch_test(name, srcs = None, deps = [], copts = [], size = "medium", **kwargs):
    """A Catch2 test, built from NAME.cc unless `srcs` says otherwise."""
    cc_test(
        name = name,
        size = size,
        srcs = _joined(name, srcs or [name + ".cc"]),
        copts = COPTS + copts,
        linkstatic = True,
        deps = deps + [Label("//tests:catch_main")],
        **kwargs
    )
