sh_test(
    name = "handout_test",
    srcs = ["handout_test.sh"],
    data = [
        "//allocator/buddy:sources",
        "//allocator/hardened:sources",
        "//tests:command_and_samples",
        "//tests/samples/adapted:files",
        "//tests/samples/rover:files",
    ],
    tags = ["nosanitize"],
)
