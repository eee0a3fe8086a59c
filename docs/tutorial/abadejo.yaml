format: 1
name: Abadejo
source: Cordo, INIDEP contribution 1172, Table 1
units: {catch: t}

catch: {file: abadejo.xlsx, column: Captura}
indices:
  cpue:
    timing: mean
    values: {file: abadejo.xlsx, column: CPUE}

models:
  free: {engine: production, form: schaefer}
  informed:
    like: free
    parameters:
      r: {prior: {distribution: lognormal, median: 0.17, sd: 0.4}}

risk: {target: 0.3B0, max_risk: 0.1, horizon: 2013}
