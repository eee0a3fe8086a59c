# ILLUSTRATIVE: not an assessment of the real stock. The report shows its series only as figures.
# For a real assessment, replace `catch` and `indices.cpue` (and the growth, maturity and selectivity), and
# remove their `provenance`. Landings are published by the Comisión Técnica Mixta del Frente Marítimo (CTMFM)
# and by FAO (Global Capture Production); CPUE is in DINARA's technical reports.
# The index is what `fishassess simulate corvina.yaml --model published --out FILE` draws.
format: 1
name: Corvina, Argentine-Uruguayan Common Fishing Zone
species: Micropogonias furnieri
source: >-
  Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos
  dinámicos. DINARA-FAO, corvina chapter
units: {catch: t, weight: g, numbers: millions}

# No catch is printed. These are round numbers; those of 2002-2007 are chosen so that the printed model passes
# near its biomass of 2008 (289,653 t).
catch:
  provenance: illustrative
  values: {
    1975: 10000, 1976: 14000, 1977: 18000, 1978: 22000, 1979: 26000, 1980: 30000, 1981: 30000,
    1982: 30000, 1983: 30000, 1984: 30000, 1985: 30000, 1986: 30000, 1987: 30000, 1988: 30000,
    1989: 30000, 1990: 35000, 1991: 35000, 1992: 35000, 1993: 35000, 1994: 35000, 1995: 35000,
    1996: 35000, 1997: 35000, 1998: 35000, 1999: 35000, 2000: 35000, 2001: 35000, 2002: 44000,
    2003: 52000, 2004: 56000, 2005: 58000, 2006: 56000, 2007: 50000, 2008: 48000, 2009: 46000}

indices:
  cpue:
    provenance: illustrative
    unit: t/h
    values: {
      2002: 0.230527, 2003: 0.242019, 2004: 0.190012, 2005: 0.170732, 2006: 0.145737, 2007: 0.156893,
      2008: 0.119307}

# The ages and M are printed. Growth, length-weight and the age at maturity are not: these are for Argentina
# (FishBase, references 27 and 45884). The slopes and the selectivity are assumed.
biology:
  provenance: illustrative
  ages: [1, 15]
  natural_mortality: 0.15
  growth: {L_inf: 49, k: 0.194, t0: -1.47, a: 0.0125, b: 2.958}
  maturity: {a50: 3.5, slope: 2}
  selectivity: {a50: 3, slope: 1.5}

models:
  schaefer: {engine: production, form: schaefer, years: [2002, 2008]}
  published:
    notes: Table 4, run c.
    like: schaefer
    uncertainty: narrow
    parameters: {r: 0.368, K: 460271, q: 4.7e-7, sigma: 0.108}
  aspm:
    notes: The report estimates steepness but does not print it; 0.75 is assumed.
    engine: aspm
    uncertainty: narrow
    pulse: {time: 0}
    parameters: {R0: estimated, h: 0.75}
    risk: {control: catch}

risk:
  target: 0.4B0
  horizon: 2015
  catch: [0.75MSY, MSY, 1.1MSY]

translations:
  es:
    Corvina, Argentine-Uruguayan Common Fishing Zone: Corvina, Zona Común de Pesca Argentino-Uruguaya
    ? >-
      Gutiérrez, N. & Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, corvina chapter
    : >-
      Gutiérrez, N. y Defeo, O. (eds.) 2013. Evaluación de recursos pesqueros de Uruguay mediante modelos dinámicos.
      DINARA-FAO, capítulo de la corvina
    Table 4, run c.: Tabla 4, corrida c.
    ? The report estimates steepness but does not print it; 0.75 is assumed.
    : El informe estima el parámetro h pero no lo publica; se supone 0,75.
