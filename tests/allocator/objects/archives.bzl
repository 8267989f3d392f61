"""Gives a test the built objects of a library."""

def _archives_impl(ctx):
    inputs = ctx.attr.library[CcInfo].linking_context.linker_inputs.to_list()
    files = [
        library.pic_static_library or library.static_library
        for each in inputs
        for library in each.libraries
    ]
    return [DefaultInfo(files = depset(files), runfiles = ctx.runfiles(files))]

archives = rule(
    implementation = _archives_impl,
    attrs = {"library": attr.label(mandatory = True, providers = [CcInfo])},
    doc = "The static archives of `library` and of all that it depends on.",
)
