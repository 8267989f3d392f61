"""The list of variants. A line here gives a variant its link target, its name and its tests."""

load("//tools/build:cc.bzl", "allocator_library")

def _variant(name, folder, heap, rules = "", has_sources = False):
    """`heap` is a type from allocator/FOLDER/heap.h; `rules` names the model that it follows.

    A folder that is more than headers offers `:sources` and `:headers`, so that the variant's
    archive holds all of its code.
    """
    return struct(name = name, folder = folder, heap = heap, rules = rules, has_sources = has_sources)

VARIANTS = [
    _variant("buddy", "buddy", "buddy::Heap", rules = "buddy"),
    _variant("buddy_compact", "compact", "compact::Heap", rules = "buddy"),
    _variant("first_fit", "fit", "fit::FirstFit", rules = "first-fit"),
    _variant("next_fit", "fit", "fit::NextFit", rules = "next-fit"),
    _variant("best_fit", "fit", "fit::BestFit", rules = "best-fit"),
    _variant("worst_fit", "fit", "fit::WorstFit", rules = "worst-fit"),
    _variant("debug", "debug", "debug::OverBuddy"),
    _variant("hardened", "hardened", "hardened::Heap", has_sources = True),
]

def variant_targets(name):
    """Makes //allocator:VARIANT for each variant, and the library `name` that lists them all.

    Args:
      name: also the name of the generated header, which defines BUDDYLAB_VARIANTS(X) to call
        X(name on the command line, rules, heap type) for each variant.
    """
    for variant in VARIANTS:
        package = "//allocator/" + variant.folder
        allocator_library(
            name = variant.name,
            srcs = ["exports.cc"] + ([package + ":sources"] if variant.has_sources else []),
            local_defines = [
                "BUDDYLAB_HEAP_HEADER='\"allocator/%s/heap.h\"'" % variant.folder,
                "BUDDYLAB_HEAP='%s'" % variant.heap,
            ],
            linkstatic = True,
            visibility = ["//visibility:public"],
            deps = [":interface", package + (":headers" if variant.has_sources else "")],
        )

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
        hdrs = [name + ".h"],
        deps = [":interface"] + ["//allocator/" + folder for folder in folders],
    )
