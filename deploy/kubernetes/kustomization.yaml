apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: heliostat
resources: [namespace.yaml, daemonset.yaml]
images:
  - { name: heliostat, newName: registry.example/heliostat, newTag: 0.1.0 }
configMapGenerator:
  - name: heliostat
    files: [heliostat.conf]
    # The name stays, so that a changed file is reloaded and restarts no pod.
    options: { disableNameSuffixHash: true }
