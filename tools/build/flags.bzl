"""Every compiler flag with which this project is built.

The flags for students' code are not here: they belong to a course, and are in its rubric.
"""

_WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Werror"]

LANGUAGES = {
    "c": ["-std=gnu11"] + _WARNINGS,
    # Designated initialisers leave fields to their defaults on purpose.
    "c++": ["-std=c++20", "-Wno-missing-field-initializers"] + _WARNINGS,
}

_NO_CXX_RUNTIME = ["-fno-exceptions", "-fno-rtti"]

# What each kind of code adds to the flags of its language.
PROFILES = {
    # Code that a C program must be able to link, and whose speed matters.
    "allocator": ["-O2", "-Wconversion", "-fno-semantic-interposition", "-fomit-frame-pointer"],
    # The parts of the command that run for every step of a trace or every byte of a file.
    "busy": ["-O1"],
    # The same, where there is so much code that its size matters to a platform's bundle.
    "bulky": ["-Os"],
    # The busiest of those. They are small, and so are worth optimising under the sanitizers too.
    "hot": ["-O1"],
    # A test program whose every call of malloc must reach the library as it is written.
    "literal_calls": ["-O1", "-fno-builtin"],
    # Code that is timed.
    "timed": ["-O2"],
    # Code that takes longer to optimise than it ever runs.
    "unoptimised": ["-O0"],
}

# A driver is linked with a submission on the machine that grades it, by gcc if the submission is C.
DRIVER_FLAGS = LANGUAGES["c++"] + _NO_CXX_RUNTIME + ["-O2", "-fPIE", "-fno-threadsafe-statics", "-fno-gnu-unique"]

# For the generated source that holds embedded files.
EMBED_FLAGS = LANGUAGES["c++"] + ["-fPIC"]

_SANITIZERS = ["-fsanitize=address,undefined"]

def _when_sanitizing(flags):
    return select({str(Label("//tools/build:sanitize")): flags, "//conditions:default": []})

def compile_flags(language, profile):
    """The copts of a target.

    Args:
      language: a key of LANGUAGES.
      profile: a key of PROFILES.

    Returns:
      The flags, with the sanitizers under --config=sanitize.
    """
    flags = LANGUAGES[language] + PROFILES[profile]
    if profile == "allocator" and language == "c++":
        flags += _NO_CXX_RUNTIME

    # Optimising instrumented code takes far longer than it saves: minutes, for the allocators.
    # Where it is optimised, gcc warns falsely of the library's own code.
    return flags + _when_sanitizing(_SANITIZERS + ["-fno-sanitize-recover=all", "-Wno-maybe-uninitialized" if profile == "hot" else "-O0"])

def link_flags():
    return _when_sanitizing(_SANITIZERS)
