# What each release promised its users. docs/architecture.md says how to add a release.
package(default_visibility = [":__subpackages__"])

exports_files([
    "hardened_image.c",
    "interface.sh",
    "release_test.sh",
])
