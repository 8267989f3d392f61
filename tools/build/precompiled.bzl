"""Compiles the library headers that nearly every file includes, once for each kind of code."""

load("@rules_cc//cc:defs.bzl", "cc_library")
load(":flags.bzl", "compile_flags")

_STANDARD_HEADERS = """algorithm array atomic bit cmath cstdint filesystem fmt/core.h functional list map memory
mutex optional ranges set span sstream string string_view tuple unordered_map utility vector""".replace("\n", " ").split(" ")

def _precompile_impl(ctx):
    header = ctx.actions.declare_file(ctx.attr.header)
    compiled = ctx.actions.declare_file(ctx.attr.header + ".gch")
    ctx.actions.write(header, "".join(["#include <%s>\n" % name for name in ctx.attr.includes]) + ctx.attr.more)
    ctx.actions.run_shell(
        inputs = [header] + ctx.files.hdrs,
        outputs = [compiled],
        # The first flags are those of Bazel's own toolchain. If they ever differ from its, gcc reads
        # the header itself, and the build is only slower.
        arguments = ["-fPIC", "-fstack-protector", "-U_FORTIFY_SOURCE", "-I."] + ctx.attr.flags +
                    ["-x", "c++-header", header.path, "-o", compiled.path],
        command = 'g++ "$@"',
        use_default_shell_env = True,
        progress_message = "Precompiling " + header.short_path,
    )
    return [DefaultInfo(files = depset([header, compiled]))]

_precompile = rule(
    implementation = _precompile_impl,
    attrs = {
        "flags": attr.string_list(),
        "hdrs": attr.label_list(allow_files = True),
        "header": attr.string(),
        "includes": attr.string_list(),
        "more": attr.string(),
    },
)

def precompiled_header(name, profile, hdrs = []):
    """Makes the library `name`, with the header NAME.h. cc.bzl puts that before each source file.

    Args:
      name: the name of the library.
      profile: that of the code which it is for; see flags.bzl.
      hdrs: headers of this package that it includes after the standard ones.
    """
    _precompile(
        name = name + "_files",
        header = name + ".h",
        hdrs = hdrs,
        includes = _STANDARD_HEADERS,
        more = "".join(['#include "%s/%s"\n' % (native.package_name(), each) for each in hdrs]),
        flags = compile_flags("c++", profile),
    )
    cc_library(name = name, textual_hdrs = [name + "_files"])
