load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/build:cc.bzl", "binary")

binary(
    name = "probe",
    testonly = True,
    srcs = ["probe.cc"],
    linkopts = [
        "-pthread",
        # The C++ runtime would allocate before main, and that would show in traces.
        "-Wl,--as-needed",
    ],
    # Every call must reach the library as it is written.
    profile = "literal_calls",
)

sh_test(
    name = "preload_test",
    srcs = ["preload_test.sh"],
    args = [
        "$(rootpath //allocator:libbuddylab_preload.so)",
        "$(rootpath :probe)",
        "$(rootpath //tools/bench/corners:patterns)",
    ],
    data = [
        ":probe",
        "//allocator:libbuddylab_preload.so",
        "//tests:shell.sh",
        "//tools/bench/corners:patterns",
    ],
    # Sanitizers and Valgrind replace malloc themselves.
    tags = [
        "nosanitize",
        "novalgrind",
    ],
)
