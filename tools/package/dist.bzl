"""Rules for the installable packages."""

load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")

def _static_library_impl(ctx):
    objects = []
    for linker_input in ctx.attr.library[CcInfo].linking_context.linker_inputs.to_list():
        for library in linker_input.libraries:
            objects += library.pic_objects or library.objects or []
    ctx.actions.run_shell(
        inputs = objects,
        outputs = [ctx.outputs.out],
        arguments = [file.path for file in [ctx.outputs.out] + objects],
        command = 'ar qcsD "$@"',
        use_default_shell_env = True,
    )

static_library = rule(
    doc = "One archive with the code of a cc_library and of all that it depends on.",
    implementation = _static_library_impl,
    attrs = {
        "library": attr.label(providers = [CcInfo]),
        "out": attr.output(),
    },
)
