# The sender of the kafka component, if there is one, is a client of the API.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: betwixt-kafka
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
