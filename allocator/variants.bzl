"""The list of variants. A line here gives a variant its link target, its name and its tests."""

load("//tools/build:cc.bzl", "allocator_library")

def _variant(name, folder, heap, rules = "", has_sources = False, c_file = None):
    """Describes one variant.

    Args:
      name: of the link target. On the command line, its underscores become hyphens.
      folder: the package under allocator/ that holds it.
      heap: the type, from allocator/FOLDER/heap.h, that meets the Heap concept.
      rules: the name of the model whose placement it follows, if any.
      has_sources: whether the folder has .cc files. It must then offer `:sources` and `:headers`,
        so that the variant's archive can hold all of its code.
      c_file: for a variant written in C, the file in the folder that defines the five functions.

    Returns:
      A struct with these fields.
    """
    return struct(
        name = name,
        folder = folder,
        heap = heap,
        rules = rules,
        has_sources = has_sources,
        c_file = c_file,
    )

VARIANTS = [
    _variant("buddy", "buddy", "buddy::Heap", rules = "buddy"),
    _variant("buddy_compact", "compact", "compact::Heap", rules = "buddy"),
    _variant("first_fit", "fit", "fit::FirstFit", rules = "first-fit"),
    _variant("next_fit", "fit", "fit::NextFit", rules = "next-fit"),
    _variant("best_fit", "fit", "fit::BestFit", rules = "best-fit"),
    _variant("worst_fit", "fit", "fit::WorstFit", rules = "worst-fit"),
    _variant("debug", "debug", "debug::OverBuddy"),
    _variant("hardened", "hardened", "hardened::Heap", has_sources = True),
    _variant("example", "example", "example::Heap", rules = "buddy", c_file = "virtual_alloc.c"),
]

def _link_target(variant):
    """Makes //allocator:VARIANT, which defines the five functions of virtual_alloc.h."""
    package = "//allocator/" + variant.folder
    common = {"linkstatic": True, "name": variant.name, "visibility": ["//visibility:public"]}
    if variant.c_file:
        allocator_library(
            srcs = [package + ":" + variant.c_file],
            language = "c",
            deps = [":interface"],
            **common
        )
    else:
        allocator_library(
            srcs = ["exports.cc"] + ([package + ":sources"] if variant.has_sources else []),
            local_defines = [
                "BUDDYLAB_HEAP_HEADER='\"allocator/%s/heap.h\"'" % variant.folder,
                "BUDDYLAB_HEAP='%s'" % variant.heap,
            ],
            deps = [":interface", package + (":headers" if variant.has_sources else "")],
            **common
        )

def variant_targets(name):
    """Makes //allocator:VARIANT for each variant, and the library `name` that lists them all.

    Args:
      name: also the name of the generated header, which defines BUDDYLAB_VARIANTS(X) to call
        X(name on the command line, rules, heap type) for each variant.
    """
    for variant in VARIANTS:
        _link_target(variant)

    folders = {variant.folder: None for variant in VARIANTS}.keys()
    lines = ["#pragma once"] + ['#include "allocator/%s/heap.h"' % folder for folder in folders]
    lines.append(" ".join(["#define BUDDYLAB_VARIANTS(X)"] + [
        'X("%s", "%s", buddylab::%s)' % (variant.name.replace("_", "-"), variant.rules, variant.heap)
        for variant in VARIANTS
    ]))
    native.genrule(
        name = name + "_header",
        outs = [name + ".h"],
        cmd = "cat >$@ <<'END'\n%s\nEND" % "\n".join(lines),
    )
    allocator_library(
        name = name,
        srcs = ["variant_functions.cc", "variant_members.cc"],
        hdrs = [name + ".h"],
        linkstatic = True,
        deps = [":interface", ":variant"] + ["//allocator/" + folder for folder in folders],
    )
