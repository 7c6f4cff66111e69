# kubectl apply -k docker
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [kubernetes/nodes.yaml, kubernetes/proxy.yaml]
images:
  - {name: slosh, newName: slosh, newTag: latest} # where you pushed it
# The generated name changes with the files, which restarts the proxy.
configMapGenerator:
  - name: slosh-proxy
    files: [haproxy/haproxy.cfg, haproxy/nodes.cfg]
