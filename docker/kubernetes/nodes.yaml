apiVersion: v1
kind: Service
metadata: {name: slosh-nodes}
spec:
  clusterIP: None
  publishNotReadyAddresses: true # the proxy makes its own checks
  selector: {app: slosh}
  ports: [{name: http, port: 8470}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: slosh}
spec:
  serviceName: slosh-nodes
  replicas: 3 # as many as haproxy/nodes.cfg lists
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: slosh}}
  template:
    metadata: {labels: {app: slosh}}
    spec:
      enableServiceLinks: false # they would be SLOSH_* variables
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001, fsGroup: 10001}
      initContainers:
        # Unlike a Docker volume, a claim does not start as a copy of the image's folder.
        - name: seed-shaders
          image: slosh
          imagePullPolicy: IfNotPresent
          command: [cp, -r, -u, /data/shader-cache, /volume/]
          volumeMounts: [{name: data, mountPath: /volume}]
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
      containers:
        - name: slosh
          image: slosh
          imagePullPolicy: IfNotPresent
          args: [serve, --log-format, json]
          env:
            - {name: SLOSH_TOKEN, valueFrom: {secretKeyRef: {name: slosh, key: token}}}
            - {name: SLOSH_READ_TOKEN, valueFrom: {secretKeyRef: {name: slosh, key: read-token, optional: true}}}
          ports: [{name: http, containerPort: 8470}]
          volumeMounts: [{name: data, mountPath: /data}]
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {cpu: "2", memory: 3Gi}
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 10}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 10}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 5Gi}}
