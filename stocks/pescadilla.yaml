# ILLUSTRATIVE: not an assessment of the real stock. The report shows its series only as figures.
# For a real assessment, replace `catch` and `indices.cpue` (and the growth, maturity and selectivity), and
# remove their `provenance`. Landings are published by the Comisión Técnica Mixta del Frente Marítimo (CTMFM)
# and by FAO (Global Capture Production); CPUE is in DINARA's technical reports.
# The index is what `fishassess simulate pescadilla.yaml --model published --out FILE` draws.
format: 1
name: Pescadilla, Argentine-Uruguayan Common Fishing Zone
species: Cynoscion guatucupa
source: >-
  Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos
  dinámicos. DINARA-FAO, pescadilla chapter
units: {catch: t, weight: g, numbers: millions}

# Only 1997 (the highest) and 2003 (the lowest) are printed. The rest are round numbers chosen so that the
# printed model passes near its biomass of 1999 (201,000 t) and of 2008 (0.75 K).
catch:
  provenance: illustrative
  values: {
    1996: 26000, 1997: 34414, 1998: 20000, 1999: 15000, 2000: 12000, 2001: 11000, 2002: 11000,
    2003: 10621, 2004: 15000, 2005: 16000, 2006: 16000, 2007: 17000, 2008: 17000}

indices:
  cpue:
    provenance: illustrative
    unit: t/h
    values: {
      1996: 0.610902, 1997: 0.668222, 1998: 0.48677, 1999: 0.455333, 2000: 0.407276, 2001: 0.490805,
      2002: 0.366001, 2003: 0.38609, 2004: 0.474419, 2005: 0.447249, 2006: 0.400666, 2007: 0.463045,
      2008: 0.386871}

# The ages and M are printed. Growth and length-weight are not: these are for southern Brazil (FishBase,
# references 54985 and 39376). Maturity and selectivity are assumed.
biology:
  provenance: illustrative
  ages: [0, 7]
  natural_mortality: 0.33
  growth: {L_inf: 51.7, k: 0.238, t0: -0.972, a: 0.02105, b: 2.776}
  maturity: {knife_edge: 3}
  selectivity: {a50: 2, slope: 2}

models:
  schaefer: {engine: production, form: schaefer}
  fox: {engine: production, form: fox}
  published:
    notes: Table 2, with r = 4 MSY / K.
    engine: production
    uncertainty: narrow
    parameters: {r: 0.2736, K: 264120, q: 2.13e-6, sigma: 0.14}
  published_fox:
    notes: Table 3.
    engine: production
    uncertainty: narrow
    form: fox
    parameters: {r: 0.19, K: 279000}
  aspm:
    notes: The report's steepness (Table 4), with its catch taken on 1 January.
    engine: aspm
    uncertainty: narrow
    pulse: {time: 0}
    parameters: {R0: estimated, h: 0.6}
    risk: {control: catch}
  aspm_m020: {like: aspm, biology: {natural_mortality: 0.20}}
  aspm_m025: {like: aspm, biology: {natural_mortality: 0.25}}
  aspm_m030: {like: aspm, biology: {natural_mortality: 0.30}}
  aspm_m035: {like: aspm, biology: {natural_mortality: 0.35}}
  aspm_m040: {like: aspm, biology: {natural_mortality: 0.40}}

risk:
  target: 0.25B0
  horizon: 2020
  catch: [0.75MSY, MSY, 1.1MSY, 0.9last, 0.95last]

translations:
  es:
    Pescadilla, Argentine-Uruguayan Common Fishing Zone: Pescadilla, Zona Común de Pesca Argentino-Uruguaya
    ? >-
      Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, pescadilla chapter
    : >-
      Gutiérrez, N. y Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, capítulo de la pescadilla
    Table 2, with r = 4 MSY / K.: Tabla 2, con r = 4 RMS / K.
    Table 3.: Tabla 3.
    ? The report's steepness (Table 4), with its catch taken on 1 January.
    : El parámetro h del informe (Tabla 4), con su captura extraída el 1 de enero.
