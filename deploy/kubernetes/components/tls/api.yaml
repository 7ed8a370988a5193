# The API, and the backup, which is a client of it.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: betwixt-coordinator
spec:
  template:
    spec:
      containers:
        - name: betwixt
          env:
            - { name: BETWIXT_TLS_CERT, value: /etc/betwixt/tls/tls.crt }
            - { name: BETWIXT_TLS_KEY, value: /etc/betwixt/tls/tls.key }
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: betwixt-backup
spec:
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: betwixt
              env:
                - { name: BETWIXT_TLS_CA, value: /etc/betwixt/ca/ca.crt }
              volumeMounts:
                - { name: ca, mountPath: /etc/betwixt/ca, readOnly: true }
          volumes:
            - name: ca
              secret: { secretName: betwixt-tls, items: [{ key: ca.crt, path: ca.crt }] }
