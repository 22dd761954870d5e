# One exchange for one team: apply it in the team's namespace. See docs/operations.md.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: exchange
spec:
  serviceName: exchange
  replicas: 1
  selector:
    matchLabels: {app: crosspit}
  template:
    metadata:
      labels: {app: crosspit}
    spec:
      securityContext: {runAsNonRoot: true, fsGroup: 10001}
      containers:
        - name: exchange
          image: crosspit:local # the name under which you pushed it
          env:
            - name: CROSSPIT_TOKEN
              valueFrom:
                secretKeyRef: {name: crosspit, key: token}
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: CROSSPIT_NAME
              value: exchange.$(NAMESPACE).svc
          readinessProbe:
            httpGet: {path: /api/health, port: 9880}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          volumeMounts:
            - {name: data, mountPath: /srv/crosspit/data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
# Headless, so that every port is reachable and the feeds' datagrams come from the address that was asked.
apiVersion: v1
kind: Service
metadata:
  name: exchange
spec:
  clusterIP: None
  selector: {app: crosspit}
  ports:
    - {name: fix, port: 9878}
    - {name: boe, port: 9879}
    - {name: http, port: 9880}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: exchange
spec:
  podSelector:
    matchLabels: {app: crosspit}
  ingress:
    - from:
        - podSelector: {}
