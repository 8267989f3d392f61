# Builds buddylab on a computer that does not run Debian. See docs/installing.md.

# All that the build needs. To work in it, mount a clone at /src.
FROM debian:12 AS tools
COPY tools/bazelw /setup/
COPY tools/build/install-packages tools/build/packages.txt /setup/build/
RUN /setup/bazelw --version
WORKDIR /src

FROM tools AS built
COPY . .
RUN tools/bazelw --batch build //tools/package && mkdir /packages && cp bazel-bin/tools/package/buddylab.deb bazel-bin/tools/package/buddylab.tar.gz /packages

# Only the .deb and the tarball.
FROM scratch
COPY --from=built /packages /
