"""Makes a suite of traces part of `bazel test`."""

load("@rules_cc//cc:defs.bzl", "cc_test")

def golden_test(name, allocator, suite, rules = "none", size = "small", **kwargs):
    """Replays a suite on an allocator, and compares the transcripts with the expected files.

    Args:
      name: the name of the test.
      allocator: a library that defines the five functions and leaves virtual_sbrk undefined.
      suite: a list of the .trace and .expected files, or of filegroups that hold them.
      rules: an assignment whose model judges each run too, such as "buddy". With it, a transcript
        may differ wherever the rules allow two outcomes, as after a refused sbrk.
      size: as for any test.
      **kwargs: passed to cc_test.
    """
    cc_test(
        name = name,
        size = size,
        args = [rules] + ["$(rootpaths %s)" % files for files in suite],
        data = suite,
        linkstatic = True,
        deps = [Label("//golden:golden_main"), allocator],
        **kwargs
    )
