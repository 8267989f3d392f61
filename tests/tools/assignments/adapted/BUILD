load("//tools/build:cc.bzl", "catch_test")

[
    catch_test(
        name = name,
        size = "large",
        deps = [
            "//tests/samples/adapted",
            "//tests/tools:grading",
        ],
    )
    for name in [
        "adapted_test",
        "buddy_course_test",
        "exact_test",
        "programs_test",
        "ranking_test",
        "setting_up_test",
    ]
]
