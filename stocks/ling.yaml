format: 1
name: Ling, Southwest Atlantic
species: Genypterus blacodes
source: >-
  Cordo, H. D. Evaluación del abadejo (Genypterus blacodes) en el Atlántico Sudoccidental, por medio de
  modelos de producción dinámicos. INIDEP contribution 1172, Tables 1 and 2
provenance: published
units: {catch: t, weight: kg, numbers: thousands}

# All countries. The 1996 and 1997 catches of fleets other than Argentina's are the author's estimates.
catch: {
  1980: 6561, 1981: 4346, 1982: 8820, 1983: 9291, 1984: 3894, 1985: 10133,
  1986: 16175, 1987: 18338, 1988: 19776, 1989: 21911, 1990: 35349, 1991: 19846,
  1992: 26024, 1993: 28069, 1994: 22479, 1995: 25509, 1996: 23450, 1997: 23423}

indices:
  cpue:                # standardised trawl CPUE, a mean over the year
    timing: mean
    values: {
      1986: 0.338, 1987: 0.337, 1988: 0.250, 1989: 0.198, 1990: 0.214, 1991: 0.239,
      1992: 0.260, 1993: 0.222, 1994: 0.202, 1995: 0.211, 1996: 0.166, 1997: 0.173}

models:
  schaefer: {engine: production, form: schaefer}
  published:
    notes: The paper's fit, a point on the ridge that joins r and K.
    like: schaefer
    parameters:
      r: {fixed: 0.2338}
  fox: {engine: production, form: fox}

risk:
  target: 0.3B0
  max_risk: 0.1
  horizon: 2013
  options:
    - {name: CMP, catch: 19000}     # the quota of 1997 and 1998
    - {name: Cact, catch: 23400}    # the catch of 1997
    - {name: Cact+Cpal, catch: 27000}   # with a quota for longliners
