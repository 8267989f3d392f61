load("@rules_shell//shell:sh_test.bzl", "sh_test")

sh_test(
    name = "cli_test",
    srcs = ["cli_test.sh"],
    data = [
        "//tests:command_and_samples",
        "//tests/samples/adapted:files",
    ],
)

sh_test(
    name = "student_test",
    srcs = ["student_test.sh"],
    data = [
        "//tests:command_and_samples",
        "//tests/samples/adapted:files",
    ],
    tags = ["nosanitize"],
)
