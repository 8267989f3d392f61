"""The C and C++ rules of this project.

Each takes the arguments of the rule that it wraps, but in place of `copts` it takes a `language`
and a `profile`, which flags.bzl turns into flags.
"""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library", "cc_test")
load(":flags.bzl", "compile_flags", "link_flags")
load(":units.bzl", "as_one_unit")

VERSION = "1.1.0"

def _with_flags(rule, name, profile, srcs = [], deps = [], language = "c++", linkopts = [], **kwargs):
    copts = compile_flags(language, profile)
    if profile in ["busy", "hot", "unoptimised"] and any([source.endswith(".cc") for source in srcs]):
        header = Label("//tests:precompiled_catch" if rule == cc_test and profile == "unoptimised" else "//tools/build:precompiled_" + profile.replace("hot", "busy"))
        copts = copts + ["-include", "%s/%s.h" % (header.package, header.name)]
        deps = deps + [header]

    # A linker takes from an allocator's archive only the files that a program needs.
    if profile != "allocator":
        srcs = as_one_unit(name, srcs, tags = kwargs.get("tags"), testonly = rule == cc_test or kwargs.get("testonly"))
    rule(name = name, srcs = srcs, deps = deps, copts = copts, linkopts = linkopts + link_flags(), **kwargs)

def allocator_library(name, **kwargs):
    """A library that is fully optimised and needs no C++ runtime."""
    _with_flags(cc_library, name, "allocator", **kwargs)

def library(name, profile = "unoptimised", **kwargs):
    """A library of the command, or of the tests. It is only ever linked statically."""
    _with_flags(cc_library, name, profile, linkstatic = True, **kwargs)

def binary(name, profile = "unoptimised", **kwargs):
    _with_flags(cc_binary, name, profile, **kwargs)

def catch_test(name, srcs = None, deps = [], size = "medium", profile = "unoptimised", **kwargs):
    """A Catch2 test, built from NAME.cc unless `srcs` says otherwise."""
    _with_flags(
        cc_test,
        name,
        profile,
        size = size,
        srcs = srcs or [name + ".cc"],
        linkstatic = True,
        deps = deps + [Label("//tests:catch_main")],
        **kwargs
    )
