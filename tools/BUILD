# This package holds only defs.bzl. docs/architecture.md says which of the folders here may use which.
