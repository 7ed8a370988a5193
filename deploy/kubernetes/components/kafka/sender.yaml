# It keeps no state. Two at once, as during a rollout, still count each message once.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: betwixt-kafka
  labels: { app.kubernetes.io/name: betwixt }
spec:
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: betwixt, app.kubernetes.io/component: kafka }
  template:
    metadata:
      labels: { app.kubernetes.io/name: betwixt, app.kubernetes.io/component: kafka }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: betwixt
          image: betwixt
          args: [send]
          envFrom:
            - configMapRef: { name: betwixt-kafka }
            - secretRef: { name: betwixt-kafka, optional: true }
          env:
            - { name: BETWIXT_SERVER, value: "betwixt:7070" }
            - name: BETWIXT_TOKEN
              valueFrom: { secretKeyRef: { name: betwixt-tokens, key: BETWIXT_TOKEN } }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
