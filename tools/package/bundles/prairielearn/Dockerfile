# Build and publish this image, and add to the question's info.json:
#   "gradingMethod": "External",
#   "externalGradingOptions": {"enabled": true, "image": "YOUR/IMAGE", "timeout": 120,
#                              "entrypoint": "/grade/tests/run.sh"}
FROM debian:12
RUN apt-get update && apt-get install -y --no-install-recommends @PACKAGES@
