"""Compiles the C++ files of a target as one unit.

Most of the time that a file takes to compile goes to the library headers that it includes. Files
that are compiled together read those once, which halves the time of a build. The price is that
their private names, those in unnamed namespaces, must differ. The linter still checks that each
file compiles by itself.
"""

UnitInfo = provider("What a unit was made from.", fields = {"sources": "The files, in order."})

# The #line directives keep the real names and lines in messages and in debug information.
_JOIN = """unit=$1; shift
for source in "$@"; do printf '#line 1 "%s"\\n' "$source"; cat "$source"; done >"$unit"
"""

def _unit_impl(ctx):
    ctx.actions.run_shell(
        inputs = ctx.files.srcs,
        outputs = [ctx.outputs.out],
        arguments = [file.path for file in [ctx.outputs.out] + ctx.files.srcs],
        command = _JOIN,
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset([ctx.outputs.out])), UnitInfo(sources = ctx.files.srcs)]

_unit = rule(
    implementation = _unit_impl,
    attrs = {"out": attr.output(), "srcs": attr.label_list(allow_files = [".cc"])},
)

def as_one_unit(name, srcs, **kwargs):
    """Joins the C++ files of a target.

    Args:
      name: the target that they are for.
      srcs: its sources, of any kind.
      **kwargs: passed to the rule of the unit.

    Returns:
      What the target should have as its sources.
    """
    own = [source for source in srcs if source.endswith(".cc") and ":" not in source]
    if len(own) < 2:
        return srcs
    _unit(name = name + "_unit", srcs = own, out = name + "_unit.cc", visibility = ["//visibility:private"], **kwargs)
    return [source for source in srcs if source not in own] + [name + "_unit"]
