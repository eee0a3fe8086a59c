# Every shipped stock: all models fitted, and the first one assessed in full.
# After a change that is meant to alter the numbers: fishassess batch configs/ci.yaml --save-baseline
config: quick.yaml
steps: [fit, risk, report]
stocks:
  - ../stocks
baseline: ci-baseline.json
