"""Builds files into a binary, so that it needs nothing beside it."""

load(":cc.bzl", "library")

_HEADER = """#pragma once

#include "golden/files.h"

namespace buddylab {{
const Files& {function}();
}}
"""

_FILE = """
asm(".pushsection .rodata; {symbol}: .incbin \\"{path}\\"; {symbol}_end: .popsection");
extern "C" __attribute__((visibility("hidden"))) const char {symbol}[], {symbol}_end[];
"""

_SOURCE = """#include "{header}"
{files}
const buddylab::Files& buddylab::{function}() {{
  struct Entry {{ const char *name, *begin, *end; }};
  static const Entry entries[] = {{{entries}}};
  static const Files files = [] {{
    Files all;
    for (const Entry& entry : entries) all[entry.name].assign(entry.begin, entry.end);
    return all;
  }}();
  return files;
}}
"""

def _name_of(file, strip):
    path = file.short_path
    if path.startswith("../"):
        path = path.split("/", 2)[2]
    return path[len(strip):] if strip and path.startswith(strip) else file.basename

def _embed_impl(ctx):
    files = []
    entries = []
    for index, file in enumerate(ctx.files.srcs):
        symbol = "%s_%d" % (ctx.attr.function, index)
        files.append(_FILE.format(symbol = symbol, path = file.path))
        entries.append('{"%s", %s, %s_end}' % (_name_of(file, ctx.attr.strip), symbol, symbol))
    ctx.actions.write(ctx.outputs.header, _HEADER.format(function = ctx.attr.function))

    # Bazel recompiles only when a file that the compiler names has changed, and .incbin names none,
    # so the source carries a checksum of what it embeds.
    text = ctx.actions.declare_file(ctx.label.name + ".in")
    ctx.actions.write(text, _SOURCE.format(
        header = ctx.label.package + "/" + ctx.outputs.header.basename,
        function = ctx.attr.function,
        files = "".join(files),
        entries = ",\n".join(entries),
    ))
    ctx.actions.run_shell(
        inputs = [text] + ctx.files.srcs,
        outputs = [ctx.outputs.source],
        arguments = [file.path for file in [ctx.outputs.source, text] + ctx.files.srcs],
        command = 'out=$1; shift; { cat "$1"; echo "// $(cat "$@" | sha256sum)"; } >"$out"',
    )

_embed = rule(
    implementation = _embed_impl,
    attrs = {
        "function": attr.string(),
        "header": attr.output(),
        "source": attr.output(),
        "srcs": attr.label_list(allow_files = True),
        "strip": attr.string(),
    },
)

def embed(name, function, srcs, strip = "", **kwargs):
    """A library whose header NAME.h declares `const Files& function()`.

    Args:
      name: the name of the library.
      function: the name of the function.
      srcs: the files.
      strip: a file whose path starts with this is known by the rest of it; any other by its name.
      **kwargs: passed to the library.
    """
    _embed(
        name = name + "_sources",
        function = function,
        header = name + ".h",
        source = name + ".cc",
        srcs = srcs,
        strip = strip,
        testonly = kwargs.get("testonly"),
    )
    library(
        name = name,
        srcs = [name + ".cc"],
        hdrs = [name + ".h"],
        textual_hdrs = srcs,
        deps = [Label("//golden:text")],
        **kwargs
    )
