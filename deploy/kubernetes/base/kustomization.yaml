# A cluster whose number of workers you set. It needs the Secret betwixt-tokens; see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: betwixt
labels:
  - pairs: { app.kubernetes.io/name: betwixt }
    includeSelectors: true
images:
  - { name: betwixt, newName: betwixt, newTag: 0.2.0 }
resources:
  - coordinator.yaml
  - worker.yaml
  - reducer.yaml
  - backup.yaml
  - disruption-budget.yaml
  - network-policy.yaml
patches:
  - path: every-role.yaml
    target: { kind: StatefulSet }
# A change to one of these restarts the pods that read it.
configMapGenerator:
  # For every role.
  - name: betwixt
    literals:
      - BETWIXT_COORDINATOR=betwixt-coordinator:7071
      # Below the mount point, which may hold lost+found.
      - BETWIXT_DATA_DIR=/var/lib/betwixt/data
      - BETWIXT_LOG_FORMAT=json
  - name: betwixt-coordinator
    literals:
      # How many workers to expect. It starts none: `kubectl scale` does.
      - BETWIXT_WORKERS=1
      - BETWIXT_REDUCERS=1
