# The image for Autolab's Tango, whose stock image lacks what buddylab needs. Build it in a folder
# that also has autograde.tar, and a copy of the folder autodriver/ from Tango's source.
FROM debian:12
# After every job the driver runs /usr/bin/pkill, from procps. If that fails, it prints an error after
# the scores, and Autolab records a 0.
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev make procps

# Tango starts its driver as the user autolab, and the driver runs make as autograde.
COPY autodriver/autodriver.c /tmp/
RUN gcc /tmp/autodriver.c -o /usr/bin/autodriver && chmod 6755 /usr/bin/autodriver
RUN useradd --create-home autolab && useradd --create-home autograde && install -d -o autolab -g autolab /home/output
WORKDIR /home

# The bundle is only mounted, so that the image does not hold the suite.
RUN --mount=source=autograde.tar,target=/tmp/autograde.tar tar xf /tmp/autograde.tar -C /tmp && sh /tmp/autograde/buddylab/install.sh && rm -r /tmp/autograde
