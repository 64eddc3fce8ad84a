# One job, with Kubernetes as its scheduler. It expects:
#   kubectl create secret generic recommender --from-file=database-url
#   kubectl create configmap recommender-jobs --from-file=jobs/nightly.toml
apiVersion: batch/v1
kind: CronJob
metadata:
  name: recommender-nightly
spec:
  # Keep these two as in the job file, by which `recommender status` judges staleness.
  schedule: "0 3 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 3
      activeDeadlineSeconds: 21600
      podFailurePolicy:
        rules:
          - action: FailJob  # bad input, or a held run: trying again cannot help
            onExitCodes: {containerName: run, operator: In, values: [2, 3]}
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 10001  # the image's user, who must be able to write the volumes
            fsGroupChangePolicy: OnRootMismatch  # or each mount would open up the compiled code
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: run
              image: recommender:0.2.0  # built from the Dockerfile, in your own registry
              args: [run, nightly, --held-exit-code=3]
              env:
                - name: RECOMMENDER_DATABASE_URL
                  valueFrom:
                    secretKeyRef: {name: recommender, key: database-url}
                - name: RECOMMENDER_LOG_FORMAT
                  value: json
              resources:
                requests: {cpu: "2", memory: 2Gi}
                limits: {cpu: "2", memory: 4Gi}  # a run starts a worker for each core allowed
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: jobs, mountPath: /etc/recommender/jobs, readOnly: true}
                - {name: compiled, mountPath: /var/cache/recommender}
                - {name: scratch, mountPath: /tmp}
          volumes:
            - name: jobs
              configMap: {name: recommender-jobs}
            - name: compiled
              emptyDir: {}
            - name: scratch
              emptyDir: {}
