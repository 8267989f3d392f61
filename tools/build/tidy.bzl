"""Lints C and C++ as build actions, with the include paths of each target.

Each file is read by itself, and without the precompiled header, which shows that none leans on the
other files of its unit.
"""

load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")
load(":units.bzl", "UnitInfo")

# Older versions look into the system's headers too, which takes more than twice as long.
_TIDY = "clang-tidy-22 --quiet --config-file=.clang-tidy"

def _check(ctx, source, flags, headers):
    stamp = ctx.actions.declare_file("%s.lint/%s.checked" % (ctx.label.name, source.short_path))
    ctx.actions.run_shell(
        inputs = depset([source, ctx.file._settings], transitive = [headers]),
        outputs = [stamp],
        arguments = [stamp.path, source.path, "--"] + flags,
        command = _TIDY + ' "${@:2}" >"$1" 2>&1 || { cat "$1"; exit 1; }',
        use_default_shell_env = True,
        progress_message = "Linting " + source.short_path,
    )
    return stamp

def _tidy_impl(target, ctx):
    if CcInfo not in target or not hasattr(ctx.rule.attr, "copts"):
        return []
    context = target[CcInfo].compilation_context
    flags = [flag for flag in ctx.rule.attr.copts if flag.startswith("-std=")]
    flags += ["-D" + ctx.tokenize(define)[0] for define in ctx.rule.attr.local_defines]
    flags += ["-D" + define for define in context.defines.to_list()]
    for folders in [context.quote_includes, context.includes, context.system_includes]:
        flags += ["-iquote" + folder for folder in folders.to_list()]

    # dtl has a template, never used, that clang rejects unless its parsing is delayed.
    flags += ["-fdelayed-template-parsing", "-Wno-delayed-template-parsing-in-cxx20"]

    stamps = []
    for entry in ctx.rule.attr.srcs:
        sources = entry[UnitInfo].sources if UnitInfo in entry else entry.files.to_list()
        stamps += [_check(ctx, source, flags, context.headers) for source in sources if source.extension in ["c", "cc"]]
    return [OutputGroupInfo(tidy = depset(stamps))]

tidy = aspect(
    implementation = _tidy_impl,
    attrs = {"_settings": attr.label(default = "//:.clang-tidy", allow_single_file = True)},
)
