apiVersion: v1
kind: Service
metadata: {name: slosh}
spec:
  selector: {app: slosh-proxy}
  ports: [{name: http, port: 8470}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: slosh-proxy}
spec:
  replicas: 2
  strategy: {type: Recreate} # two proxies with different rings would send one scene to two nodes
  selector: {matchLabels: {app: slosh-proxy}}
  template:
    metadata: {labels: {app: slosh-proxy}}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 99, runAsGroup: 99}
      containers:
        - name: haproxy
          image: haproxy:2.6
          args: [haproxy, -f, /etc/slosh/haproxy.cfg, -f, /etc/slosh/nodes.cfg]
          # The admin port stays on the pod's loopback, for kubectl port-forward.
          env:
            - {name: SLOSH_PROXY_LISTEN, value: "0.0.0.0:8470"}
            - {name: NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
            # HAProxy's resolver uses no search list.
            - {name: SLOSH_NODE_DOMAIN, value: ".slosh-nodes.$(NAMESPACE).svc.cluster.local"}
          ports: [{name: http, containerPort: 8470}]
          volumeMounts: [{name: configuration, mountPath: /etc/slosh, readOnly: true}]
          resources:
            requests: {cpu: 100m, memory: 128Mi}
          readinessProbe: {tcpSocket: {port: http}, periodSeconds: 2}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
      volumes: [{name: configuration, configMap: {name: slosh-proxy}}]
