"""Points Bazel at the rule sets that Debian installs, so that a build downloads nothing."""

_RULES = "/usr/share/bazel/rules/"

def _debian_rules_impl(ctx):
    source = ctx.path(_RULES + ctx.attr.folder)
    if not source.exists:
        fail("%s is missing: run tools/bazelw once, which installs it" % source)
    ctx.execute(["cp", "-RL", "%s/." % source, "."])

    # Debian's rules_cc loads a function that Debian's Bazel does not have.
    if ctx.attr.folder == "cc" and "def use_cpp_toolchain" not in ctx.read(ctx.attr._utils):
        for path in ctx.execute(["grep", "-rl", "use_cpp_toolchain", "cc"]).stdout.splitlines():
            text = ctx.read(path).replace(', "use_cpp_toolchain"', "")
            ctx.file(path, text.replace("use_cpp_toolchain()", '["@bazel_tools//tools/cpp:toolchain_type"]'))

_debian_rules = repository_rule(
    implementation = _debian_rules_impl,
    attrs = {
        "folder": attr.string(mandatory = True),
        "_utils": attr.label(default = "@bazel_tools//tools/cpp:toolchain_utils.bzl"),
    },
)

def _no_coverage_impl(ctx):
    ctx.file("absent.sh", "#!/bin/sh\necho 'The coverage tools are not installed.' >&2\nexit 1\n")
    ctx.file("BUILD", "\n".join([
        'sh_binary(name = "%s", srcs = ["absent.sh"], visibility = ["//visibility:public"])' % name
        for name in ["coverage_report_generator", "lcov_merger"]
    ]))

# Every test rule depends on the coverage tools, which are otherwise a download.
_no_coverage = repository_rule(implementation = _no_coverage_impl)

# buildifier: disable=unnamed-macro
def buddylab_repositories():
    """Declares what buddylab needs. Call it from the WORKSPACE of any project that uses it."""
    _debian_rules(name = "rules_cc", folder = "cc")
    _debian_rules(name = "rules_java", folder = "java")
    _no_coverage(name = "remote_coverage_tools")
