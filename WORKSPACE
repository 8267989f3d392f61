workspace(name = "buddylab")

load("//tools/build:repositories.bzl", "buddylab_repositories")

buddylab_repositories()
