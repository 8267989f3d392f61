"""The C++ rules of this project. Every compiler flag is set here."""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library", "cc_test")

VERSION = "1.0.0"

WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Werror"]

# Designated initialisers leave fields to their defaults on purpose.
COPTS = ["-std=c++20", "-Wno-missing-field-initializers"] + WARNINGS

def allocator_library(name, copts = [], **kwargs):
    """A library that is fully optimised and needs no C++ runtime."""
    flags = ["-O2", "-Wconversion", "-fno-exceptions", "-fno-rtti", "-fno-semantic-interposition"]
    cc_library(name = name, copts = COPTS + flags + copts, **kwargs)

def library(name, copts = [], **kwargs):
    cc_library(name = name, copts = COPTS + ["-O1"] + copts, **kwargs)

def binary(name, copts = [], **kwargs):
    cc_binary(name = name, copts = COPTS + ["-O1"] + copts, **kwargs)

def catch_test(name, srcs = None, deps = [], copts = [], size = "medium", **kwargs):
    """A Catch2 test, built from NAME.cc unless `srcs` says otherwise."""
    cc_test(
        name = name,
        size = size,
        srcs = srcs or [name + ".cc"],
        copts = COPTS + copts,
        linkstatic = True,
        deps = deps + [Label("//tests:catch_main")],
        **kwargs
    )
