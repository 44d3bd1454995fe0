apiVersion: v1
kind: Namespace
metadata:
  name: heliostat
  labels:
    # The host's network and a host path are beyond the baseline profile.
    pod-security.kubernetes.io/enforce: privileged
