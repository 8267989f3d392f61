"""Runs clang-tidy on each source file as a build action, with the include paths of its target."""

load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")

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
    for source in ctx.rule.files.srcs:
        if source.extension not in ["c", "cc"]:
            continue
        stamp = ctx.actions.declare_file("%s.tidy/%s" % (ctx.label.name, source.short_path))
        ctx.actions.run_shell(
            inputs = depset([source, ctx.file._settings], transitive = [context.headers]),
            outputs = [stamp],
            arguments = [stamp.path, source.path, "--"] + flags,
            command = 'clang-tidy-19 --quiet "${@:2}" >"$1" 2>&1 || { cat "$1"; exit 1; }',
            use_default_shell_env = True,
            progress_message = "Linting " + source.short_path,
        )
        stamps.append(stamp)
    return [OutputGroupInfo(tidy = depset(stamps))]

tidy = aspect(
    implementation = _tidy_impl,
    attrs = {"_settings": attr.label(default = "//:.clang-tidy", allow_single_file = True)},
)
