load("@rules_shell//shell:sh_test.bzl", "sh_test")

sh_test(
    name = "package_test",
    srcs = ["package_test.sh"],
    data = [
        "//tests:command_and_samples",
        "//tools/package",
    ],
    tags = ["nosanitize"],
)

sh_test(
    name = "platforms_test",
    srcs = ["platforms_test.sh"],
    data = ["//tests:command_and_samples"],
    tags = ["nosanitize"],
)
