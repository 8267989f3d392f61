"""Grades a submission as a Bazel test, so that a course gets caching and remote execution."""

_SCRIPT = """#!/bin/sh
set -e
# The grader follows no link out of a submission, and Bazel's runfiles are links.
copy() {{ mkdir -p "$(dirname "$TEST_TMPDIR/$2")" && cp -L "$1" "$TEST_TMPDIR/$2"; }}
rm -rf "$TEST_TMPDIR/submission" "$TEST_TMPDIR/suite"
{copies}
TMPDIR=$TEST_TMPDIR exec {buddylab} grade "$TEST_TMPDIR/submission" {options} \\
  --save "junit=${{XML_OUTPUT_FILE:-/dev/null}}" \\
  --save "json=${{TEST_UNDECLARED_OUTPUTS_DIR:-$TEST_TMPDIR}}/result.json" "$@"
"""

def _quote(text):
    return "'" + text.replace("'", "'\\''") + "'"

def _copies(files, folder):
    """Copies `files` into `folder`, less the folders that they all share."""
    paths = [file.short_path.split("/") for file in files]
    shared = min([len(path) - 1 for path in paths] or [0])
    for depth in reversed(range(shared)):
        if any([path[depth] != paths[0][depth] for path in paths]):
            shared = depth
    return [
        "copy %s %s" % (_quote("./" + "/".join(path)), _quote("/".join([folder] + [part for part in path[shared:] if part != ".."])))
        for path in paths
    ]

def _grade_test_impl(ctx):
    options = ["--assignment", _quote(ctx.attr.assignment)] if ctx.attr.assignment else []
    if ctx.files.suite:
        options += ["--suite", '"$TEST_TMPDIR/suite"']
    script = ctx.actions.declare_file(ctx.label.name + ".sh")
    ctx.actions.write(script, is_executable = True, content = _SCRIPT.format(
        buddylab = _quote("./" + ctx.executable._buddylab.short_path),
        copies = "\n".join(_copies(ctx.files.srcs, "submission") + _copies(ctx.files.suite, "suite")),
        options = " ".join(options),
    ))
    files = ctx.files.srcs + ctx.files.suite + [ctx.executable._buddylab]
    return [DefaultInfo(executable = script, runfiles = ctx.runfiles(files))]

grade_test = rule(
    doc = """Passes if no check fails. test.xml has each check, and test.outputs has result.json.

`args` takes further options of `buddylab grade`, such as --quick.""",
    implementation = _grade_test_impl,
    test = True,
    attrs = {
        "assignment": attr.string(doc = "By default the suite's, or else buddy."),
        "srcs": attr.label_list(allow_files = True, allow_empty = False, doc = "The submission."),
        "suite": attr.label_list(allow_files = True, doc = "Traces and a rubric, in place of the built-in ones."),
        "_buddylab": attr.label(default = "//:buddylab", executable = True, cfg = "target"),
    },
)
