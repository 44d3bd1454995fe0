# One node on each labelled machine, in that machine's network: routers must see their own
# addresses unchanged, and the cluster must not depend on the overlay or on DNS.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: heliostat
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: heliostat }
  minReadySeconds: 30
  updateStrategy:
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 1 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: heliostat }
    spec:
      nodeSelector: { heliostat: member }
      hostNetwork: true
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      containers:
        - name: heliostat
          image: heliostat
          args: [run, --config, /etc/heliostat/heliostat.conf, --node, $(MACHINE)]
          env:
            - name: MACHINE
              valueFrom: { fieldRef: { fieldPath: spec.nodeName } }
            - { name: HELIOSTAT_LOG_FORMAT, value: json }
          # No processor limit: a throttled node can lose its lease.
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            # Kubernetes gives capabilities to root only.
            runAsUser: 0
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            seccompProfile: { type: RuntimeDefault }
            capabilities:
              drop: [ALL]
              add: [NET_BIND_SERVICE, NET_ADMIN, NET_RAW]
          startupProbe:
            httpGet: { host: 127.0.0.1, port: 8179, path: /api/v1/health }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { host: 127.0.0.1, port: 8179, path: /api/v1/health }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { host: 127.0.0.1, port: 8179, path: /api/v1/ready }
            timeoutSeconds: 5
          volumeMounts:
            - { name: configuration, mountPath: /etc/heliostat, readOnly: true }
            - { name: tls, mountPath: /etc/heliostat-tls, readOnly: true }
            - { name: data, mountPath: /var/lib/heliostat }
            - { name: native-libraries, mountPath: /tmp }
      volumes:
        - { name: configuration, configMap: { name: heliostat } }
        - { name: tls, secret: { secretName: heliostat-tls, defaultMode: 256 } }
        - { name: data, hostPath: { path: /var/lib/heliostat, type: DirectoryOrCreate } }
        - { name: native-libraries, emptyDir: {} }
