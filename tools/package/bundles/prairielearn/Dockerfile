# The image that info.json names. Build it in this folder, and publish it.
FROM debian:12
# The tests are only mounted, so that the public image does not hold the suite.
RUN --mount=source=tests,target=/mnt/tests cp -R /mnt/tests /tmp/tests && sh /tmp/tests/buddylab/install.sh && rm -r /tmp/tests
