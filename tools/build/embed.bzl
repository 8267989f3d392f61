"""Builds files into a binary, so that it needs nothing beside it."""

load(":cc.bzl", "library")
load(":flags.bzl", "EMBED_FLAGS")

_HEADER = """#pragma once

#include "support/files/files.h"

namespace buddylab {{
const Files& {function}();
}}
"""

_FILE = """
asm(".pushsection .rodata; {symbol}: .incbin \\"{path}\\"; {symbol}_end: .popsection");
extern "C" __attribute__((visibility("hidden"))) const char {symbol}[], {symbol}_end[];
"""

_SOURCE = """#include <map>
#include <string>
{files}
namespace buddylab {{
using Files = std::map<std::string, std::string>;
const Files& {function}() {{
  struct Entry {{ const char *name, *begin, *end; }};
  static const Entry entries[] = {{{entries}}};
  static const Files files = [] {{
    Files all;
    for (const Entry& entry : entries) all[entry.name].assign(entry.begin, entry.end);
    return all;
  }}();
  return files;
}}
}}
"""

def _name_of(file, strip):
    path = file.short_path
    if path.startswith("../"):
        path = path.split("/", 2)[2]
    if strip == "/":
        return path
    return path[len(strip):] if strip and path.startswith(strip) else file.basename

def _embed_impl(ctx):
    files = []
    entries = []
    for index, file in enumerate(ctx.files.srcs):
        symbol = "%s_%d" % (ctx.attr.function, index)
        files.append(_FILE.format(symbol = symbol, path = file.path))
        entries.append('{"%s", %s, %s_end}' % (_name_of(file, ctx.attr.strip), symbol, symbol))
    ctx.actions.write(ctx.outputs.header, _HEADER.format(function = ctx.attr.function))

    # The assembler reads the files, so they must be inputs of the compilation. A cc_library could take
    # them only as headers, and a change to one would then rebuild all that depends on the library.
    source = ctx.actions.declare_file(ctx.label.name + ".cc")
    ctx.actions.write(source, _SOURCE.format(
        function = ctx.attr.function,
        files = "".join(files),
        entries = ",\n".join(entries),
    ))
    ctx.actions.run_shell(
        inputs = [source] + ctx.files.srcs,
        outputs = [ctx.outputs.object],
        arguments = EMBED_FLAGS + ["-c", source.path, "-o", ctx.outputs.object.path],
        command = 'g++ "$@"',
        use_default_shell_env = True,
    )

_embed = rule(
    implementation = _embed_impl,
    attrs = {
        "function": attr.string(),
        "header": attr.output(),
        "object": attr.output(),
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
        With "/", each is known by its whole path.
      **kwargs: passed to the library.
    """
    _embed(
        name = name + "_sources",
        function = function,
        header = name + ".h",
        object = name + ".pic.o",
        srcs = srcs,
        strip = strip,
        testonly = kwargs.get("testonly"),
        visibility = ["//visibility:private"],
    )
    library(
        name = name,
        srcs = [name + ".pic.o"],
        hdrs = [name + ".h"],
        deps = [Label("//support")],
        **kwargs
    )
