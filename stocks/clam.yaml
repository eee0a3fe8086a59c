# ILLUSTRATIVE: not an assessment of the real stock. The report shows its series only as figures.
# For a real assessment, replace `catch`, `indices.survey` and `covariates.ssta` (and the biology), and remove
# their `provenance`. Temperature is published by NOAA (ERSST) and clam landings by FAO (Global Capture
# Production); the surveys are O. Defeo's, and are not published as a table.
# The index is what `fishassess simulate clam.yaml --model truth --out FILE` draws.
format: 1
name: Yellow clam, Barra del Chuy
species: Mesodesma mactroides
source: >-
  Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos
  dinámicos. DINARA-FAO, yellow clam chapter
units: {catch: kg, weight: g, numbers: millions}

# No catch is printed. These are round numbers, with the printed closures: 1988, 1989, and from 1994.
catch:
  provenance: illustrative
  values: {
    1981: 12000, 1982: 8000, 1983: 8000, 1984: 9000, 1985: 6000, 1986: 3000, 1987: 3000, 1988: 0, 1989: 0,
    1990: 15000, 1991: 10000, 1992: 5000, 1993: 4000, 1994: 0, 1995: 0, 1996: 0, 1997: 0, 1998: 0,
    1999: 0, 2000: 0, 2001: 0, 2002: 0, 2003: 0, 2004: 0, 2005: 0, 2006: 0, 2007: 0,
    2008: 0}

indices:
  survey:              # exploitable biomass, taken as absolute; a zero is a survey that found nothing
    provenance: illustrative
    unit: kg
    q: 1
    detection_limit: 2000
    values: {
      1982: 25147, 1983: 31101.5, 1984: 29351, 1985: 37547.1, 1986: 19224.8, 1987: 21808,
      1988: 16134.2, 1989: 65196.9, 1990: 67582.6, 1991: 66799, 1992: 27147.8, 1993: 36549.3,
      1994: 35848, 1995: 0, 1996: 3135.25, 1997: 10381.9, 1998: 7162.01, 1999: 12556.1,
      2000: 39205.7, 2001: 46395.2, 2002: 16062.5, 2003: 16485.4, 2004: 35629.9, 2005: 22708,
      2006: 18778.3, 2007: 21403.5, 2008: 24815.6}

covariates:
  # Sea surface temperature anomaly, °C. Up to 1991 it is worked back from the survival of Table 2, with a
  # logit effect of -3 per degree; after that it is invented, with the warming that the report describes.
  ssta:
    provenance: illustrative
    values: {
      1981: 0.2, 1982: 0.16, 1983: -0.08, 1984: -0.09, 1985: 0.26, 1986: 0.24, 1987: 0.01, 1988: -0.88,
      1989: 0.16, 1990: -0.22, 1991: 0.24, 1992: 0.05, 1993: -0.1, 1994: 0.3, 1995: -0.15, 1996: 0.1,
      1997: 0.35, 1998: 0.15, 1999: -0.2, 2000: 0, 2001: 0.4, 2002: 0.2, 2003: 0.05, 2004: 0.25,
      2005: 0.1, 2006: 0.3, 2007: -0.05, 2008: 0.15}

# M gives about the median survival of Table 2. Growth is for Argentina (Herrmann et al. 2011, Helgoland Marine
# Research 65: 285-297), with weight in soft tissue (Fiori et al. 2019). The rest is assumed.
biology:
  provenance: illustrative
  ages: [0, 3]
  natural_mortality: 1.2
  growth: {L_inf: 85, k: 0.47, t0: -0.2, a: 5.75e-5, b: 2.75}
  maturity: {knife_edge: 1}
  selectivity: {knife_edge: 1}

# `fishassess compare clam.yaml --model temperature --model no_temperature` sets their AICc side by side.
models:
  temperature:
    engine: aspm
    pulse: {time: 0, max_rate: 0.99}
    mass_mortality: {1994: 0.95}    # the report neither dates nor sizes the die-offs
    environment:
      survival: {covariate: ssta, form: logit}
    parameters: {R0: estimated, h: 0.6}
    risk:
      scenarios:
        as_in_the_past:
          notes: Sea temperatures are drawn from those of past years.
          covariates: {ssta: resample}
        warmer:
          notes: The same temperatures, 0.1 °C warmer.
          covariates: {ssta: {resample: true, shift: 0.1}}
  no_temperature:
    engine: aspm
    pulse: {time: 0, max_rate: 0.99}
    mass_mortality: {1994: 0.95}
    parameters: {R0: estimated, h: 0.6}
  truth:
    notes: The truth behind the index. R0 gives biomass of the order of Table 2; the report prints no parameters.
    like: temperature
    parameters: {R0: 40, survival_effect: -3, sigma: 0.3}

risk: {target: 0.2B0, horizon: 2018, control: F}

translations:
  es:
    Yellow clam, Barra del Chuy: Almeja amarilla, Barra del Chuy
    ? >-
      Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, yellow clam chapter
    : >-
      Gutiérrez, N. y Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, capítulo de la almeja amarilla
    as_in_the_past: como en el pasado
    warmer: más cálido
    ? Sea temperatures are drawn from those of past years.
    : Las temperaturas del mar se sortean entre las de años anteriores.
    The same temperatures, 0.1 °C warmer.: Las mismas temperaturas, 0,1 °C más altas.
    ? The truth behind the index. R0 gives biomass of the order of Table 2; the report prints no parameters.
    : >-
      El modelo con que se simuló el índice. R0 da una biomasa del orden de la Tabla 2; el informe no publica
      parámetros.
    survey: campaña
