# What each release promised its users. docs/architecture.md says how to add a release.
package(default_visibility = [":__subpackages__"])

# What the present tree offers. Every release is compared with it.
genrule(
    name = "interface_now",
    testonly = True,
    srcs = [
        "//:buddylab",
        "//tests/releases/1:class",
        "//tools/package",
    ],
    outs = ["interface-now.txt"],
    # A submission's links are not followed, so it is copied.
    cmd = "class=$$(mktemp -d) && cp -RL tests/releases/1/recorded/class/. $$class && " +
          "$(location interface.sh) $(location //:buddylab) $(BINDIR)/tools/package/buddylab.tar.gz $$class >$@ && rm -r $$class",
    tools = ["interface.sh"],
)

exports_files([
    "hardened_image.c",
    "release_test.sh",
])
