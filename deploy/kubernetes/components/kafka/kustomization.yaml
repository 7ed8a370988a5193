# Follows a Kafka topic. Set the brokers and the topic below, and list this component before tls.
# BETWIXT_KAFKA_USER and BETWIXT_KAFKA_PASSWORD go in a Secret betwixt-kafka; see docs/kafka.md.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
namespace: betwixt
images:
  - { name: betwixt, newTag: 0.2.0 }
resources:
  - sender.yaml
configMapGenerator:
  - name: betwixt-kafka
    literals:
      - BETWIXT_KAFKA=kafka:9092
      - BETWIXT_TOPIC=edges
      - BETWIXT_LOG_FORMAT=json
