# ILLUSTRATIVE: not an assessment of the real stock. The report shows its series only as figures.
# For a real assessment, replace `catch` and `indices.pups` (and the rates past age 5), and remove their
# `provenance`. The harvest is published by FAO (Global Capture Production) and the rates by Lima & Páez 1997
# (Journal of Mammalogy 78: 914-920); the pup counts are DINARA's, and are not published as a table.
# The index is what `fishassess simulate fur_seal.yaml --model published --out FILE` draws.
format: 1
name: South American fur seal, Uruguay
species: Arctocephalus australis
source: >-
  Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos
  dinámicos. DINARA-FAO, fur seal chapter
units: {catch: individuals}

# Females killed. No number is printed; the last commercial harvest was in 1991.
catch:
  provenance: illustrative
  values: {
    1987: 1000, 1988: 1000, 1989: 500, 1990: 500, 1991: 500, 1992: 0, 1993: 0, 1994: 0, 1995: 0, 1996: 0,
    1997: 0, 1998: 0, 1999: 0, 2000: 0, 2001: 0, 2002: 0, 2003: 0, 2004: 0, 2005: 0, 2006: 0}

indices:
  pups:                # both sexes; there was no count in 2000, 2003 or 2005
    provenance: illustrative
    q: 1
    cv: 0.1
    values: {
      1988: 46128.9, 1989: 51783.9, 1990: 44489.4, 1991: 43029.6, 1992: 39447.7, 1993: 44480.2,
      1994: 35519.1, 1995: 36348.7, 1996: 41438.8, 1997: 39749, 1998: 36849.4, 1999: 40897.1,
      2001: 35781.5, 2002: 34958.9, 2004: 31951.7, 2006: 36770}

models:
  leslie:
    notes: >-
      Survival at ages 0-2 and pregnancy at ages 2-5 are the report's means. It prints no older rates: pregnancy
      is held, and survival is chosen to give its growth factor of 0.99, so that agreement is no check.
    engine: leslie
    survival: [0.65, 0.73, 0.80, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83, 0.83]
    pregnancy: [0, 0, 0.15, 0.58, 0.77, 0.85, 0.85, 0.85, 0.85, 0.85, 0.85, 0.85, 0.85, 0.85]
    harvest_ages: [1, 13]
    deviations:
      survival: {ages: [0, 2], sigma: 0.45}     # the printed CV of 16% at age 0, on the logit scale
      pregnancy: {ages: [2, 5], sigma: 0.2}     # assumed
  published:
    notes: The truth behind the index, with the printed pups of 1987 and constant rates.
    like: leslie
    deviations: null
    parameters: {pups: 44459}

# B0 is the present number of females. The horizons are the report's 10 and 100 years.
risk:
  target: [0.5B0, 0.1B0]
  horizon: [2016, 2106]
  catch: [1000, 2500, 5000]

translations:
  es:
    South American fur seal, Uruguay: Lobo fino sudamericano, Uruguay
    ? >-
      Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, fur seal chapter
    : >-
      Gutiérrez, N. y Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, capítulo del lobo fino
    pups: crías
    ? >-
      Survival at ages 0-2 and pregnancy at ages 2-5 are the report's means. It prints no older rates: pregnancy is
      held, and survival is chosen to give its growth factor of 0.99, so that agreement is no check.
    : >-
      La supervivencia de las edades 0-2 y la preñez de las edades 2-5 son las medias del informe, que no publica
      tasas de edades mayores: la preñez se mantiene, y la supervivencia se eligió para dar su tasa de crecimiento
      de 0,99, por lo que esa coincidencia no es una verificación.
    ? The truth behind the index, with the printed pups of 1987 and constant rates.
    : El modelo con que se simuló el índice, con las crías publicadas para 1987 y tasas constantes.
