"""For a WORKSPACE: points Bazel at the rule sets that Debian installs, so that a build downloads nothing.

A Bazel that reads MODULE.bazel takes its rule sets from there instead.
"""

_RULES = "/usr/share/bazel/rules/"

def _debian_rules_impl(ctx):
    source = ctx.path(_RULES + ctx.attr.folder)
    if not source.exists:
        fail("%s is missing: install the Debian package bazel-rules-%s" % (source, ctx.attr.folder))
    ctx.execute(["cp", "-RL", "%s/." % source, "."])

    # Debian's rules_cc loads a function that Debian's Bazel does not have.
    if ctx.attr.folder == "cc" and "def use_cpp_toolchain" not in ctx.read(ctx.attr._utils):
        for path in ctx.execute(["grep", "-rl", "use_cpp_toolchain", "cc"]).stdout.splitlines():
            text = ctx.read(path).replace(', "use_cpp_toolchain"', "")
            ctx.file(path, text.replace("use_cpp_toolchain()", '["@bazel_tools//tools/cpp:toolchain_type"]'))

    # Bazel 9 has no built-in CcInfo, and an older rules_cc has no file to load it from.
    if ctx.attr.folder == "cc" and not ctx.path("cc/common/cc_info.bzl").exists:
        ctx.file("cc/common/BUILD")
        ctx.file("cc/common/built_in.bzl", "BuiltIn = CcInfo\n")
        ctx.file("cc/common/cc_info.bzl", 'load(":built_in.bzl", "BuiltIn")\nCcInfo = BuiltIn\n')

_debian_rules = repository_rule(
    implementation = _debian_rules_impl,
    attrs = {
        "folder": attr.string(mandatory = True),
        "_utils": attr.label(default = "@bazel_tools//tools/cpp:toolchain_utils.bzl"),
    },
)

def _built_in_shell_rules_impl(ctx):
    ctx.file("shell/BUILD")
    ctx.file("shell/sh_test.bzl", "def sh_test(**kwargs):\n    native.sh_test(**kwargs)\n")

# Likewise for sh_test. Debian 12 and 13 have no package of rules_shell.
_built_in_shell_rules = repository_rule(implementation = _built_in_shell_rules_impl)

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
    if not native.existing_rule("rules_shell"):
        _built_in_shell_rules(name = "rules_shell")
    _no_coverage(name = "remote_coverage_tools")
