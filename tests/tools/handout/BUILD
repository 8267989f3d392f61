load("@rules_shell//shell:sh_test.bzl", "sh_test")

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

[
    sh_test(
        name = assignment + "_agreement_test",
        size = "large",
        srcs = ["agreement_test.sh"],
        args = [assignment] + ["$(rootpaths %s)" % files for files in samples],
        data = samples + ["//tests:command_and_samples"],
        tags = ["nosanitize"],
    )
    for assignment, samples in [
        (
            "buddy",
            [
                "//golden/suites:buddy_wrong_allocators",
                "//tests/samples/buddy:sources",
            ],
        ),
        (
            "first-fit",
            [
                "//golden/suites:fit_wrong_allocators",
                "//tests/samples/fit:sources",
            ],
        ),
    ]
]
