"""Holds the present tree to the promises of one release."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "binary")

def release_test(name, public_labels):
    """Checks the recording that record.sh left in this package.

    Args:
      name: the name of the test.
      public_labels: the targets that other workspaces may depend on. No package under
        //tests/releases is given any special visibility, so the test cannot be built unless each
        of them is public.
    """
    binary(
        name = "hardened_image",
        testonly = True,
        srcs = ["//tests/releases:hardened_image.c"],
        language = "c",
        deps = ["//allocator:rover"],
    )
    sh_test(
        name = name,
        srcs = ["//tests/releases:release_test.sh"],
        args = [native.package_name()],
        data = native.glob(["recorded/**"]) + depset(public_labels + [
            ":hardened_image",
            "//:buddylab",
            "//tests:shell.sh",
            "//tests/releases:interface-now.txt",
        ]).to_list(),
        tags = ["nosanitize"],
    )
