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
    return path[len(strip):] if strip and path.startswith(strip) else file.basename

def _embed_impl(ctx):
    files = []
    entries = []
    for index, file in enumerate(ctx.files.srcs):
        symbol = "%s_%d" % (ctx.attr.function, index)
        files.append(_FILE.format(symbol = symbol, path = file.path))
        entries.append('{"%s", %s, %s_end}' % (_name_of(file, ctx.attr.strip), symbol, symbol))
    ctx.actions.write(ctx.outputs.header, _HEADER.format(function = ctx.attr.function))

    # Compiled here, since files given to a cc_library as headers would rebuild all that depends on it.
    source = ctx.actions.declare_file(ctx.label.name + ".cc")
    ctx.actions.write(source, _SOURCE.format(
        function = ctx.attr.function,
        files = "".join(files),
        entries = ",\n".join(entries),
    ))
    ctx.actions.run_shell(
        inputs = [source] + ctx.files.srcs,
        outputs = [ctx.outputs.object],
        arguments = [source.path, ctx.outputs.object.path],
        command = 'g++ -c -fPIC "$1" -o "$2"',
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
    )
    library(
        name = name,
        srcs = [name + ".pic.o"],
        hdrs = [name + ".h"],
        linkstatic = True,
        deps = [Label("//golden:text")],
        **kwargs
    )
