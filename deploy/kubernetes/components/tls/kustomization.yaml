# TLS for the API and between the roles. It needs the Secret betwixt-tls; see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: trust.yaml
    target: { kind: StatefulSet }
  - path: serve.yaml
    target: { kind: StatefulSet, name: betwixt-(coordinator|reducer) }
  - path: api.yaml
  - path: kafka.yaml
    target: { kind: Deployment, name: betwixt-kafka }
