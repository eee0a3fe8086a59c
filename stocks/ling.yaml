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

# Table 2 without age 0, which the model does not use.
biology:
  ages: [1, 15]
  plus_group: false
  natural_mortality: 0.2
  maturity: [0, 0, 0.008, 0.174, 0.772, 0.973, 0.996, 0.999, 1, 1, 1, 1, 1, 1, 1]
  selectivity: [0.02, 0.12, 0.35, 0.65, 0.86, 0.96, 0.99, 1, 1, 1, 1, 1, 1, 1, 1]
  interpolate_weight: true    # mid-year weight is the mean of successive ages
  weight:
    1980-1990: [0.083, 0.326, 0.756, 1.351, 2.068, 2.860, 3.686, 4.510, 5.308, 6.062, 6.762, 7.400, 7.977, 8.493, 8.963]
    1991-1992: [0.076, 0.300, 0.697, 1.245, 1.908, 2.640, 3.403, 4.165, 4.903, 5.601, 6.248, 6.839, 7.373, 7.850, 8.285]
    1993-1994: [0.092, 0.340, 0.762, 1.328, 1.997, 2.725, 3.475, 4.217, 4.930, 5.599, 6.216, 6.778, 7.284, 7.734, 8.144]
    1995-1998: [0.073, 0.288, 0.670, 1.198, 1.834, 2.539, 3.273, 4.006, 4.716, 5.387, 6.010, 6.579, 7.093, 7.552, 7.971]

# The paper has one catch series and one selectivity. Give the longliners their own if it is known.
fleets:
  trawl: {notes: Takes the whole past catch.}
  longline: {notes: Fishes only the quota in the projections.}

models:
  schaefer: {engine: production, form: schaefer}
  published:
    notes: The paper's fit, a point on the ridge that joins r and K.
    like: schaefer
    uncertainty: narrow
    parameters:
      r: {fixed: 0.2338}
  fox: {engine: production, form: fox}
  aspm:
    engine: aspm
    uncertainty: narrow      # As in the paper: only the variation that is stated below.
    reference_years: [1995, 1997]
    parameters:
      h: {fixed: 0.5}
    risk:
      # The paper varies M between 0.15 and 0.25, and recruitment by a factor of 4.5. Each range is read
      # here as a 95% interval, and recruitment varies around the stock-recruit curve.
      natural_mortality_cv: 0.128
      recruitment: {sigma: 0.384}
      scenarios:
        constant_f:
          notes: A constant fishing mortality, so that the catch follows the stock.
          control: F
          options:
            - {name: Fcmp, f: 0.075}
            - {name: Fact, f: 0.09}
            - {name: Fact+Fpal, f: 0.09, extra_catch: {longline: 3600}}
        constant_catch:
          notes: The same catch every year.
          control: catch
          options:
            - {name: Ccmp, catch: 19000}
            - {name: Cact, catch: 23400}
            - {name: Cact+Cpal, catch: 23400, extra_catch: {longline: 3600}}
  aspm_m015: {like: aspm, biology: {natural_mortality: 0.15}}
  aspm_m025: {like: aspm, biology: {natural_mortality: 0.25}}
  aspm_free_h: {like: aspm, parameters: {h: estimated}}
  bayes:
    notes: Not in the paper. Schaefer with process error; every prior but that of r is the default.
    engine: production
    method: bayes
    parameters:
      # r = λ − 1, where λ solves Σ f(a) λ^−a / Σ f(a) = (1 − h) / 4h, and f(a) is survivorship × maturity × the
      # weight of 1980-1990. The paper's h = 0.5 and M = 0.2 give 0.170. The top of its ranges, h = 0.75 (a typical
      # demersal fish) and M = 0.25, gives 0.370, read here as the upper 95% limit: ln(0.370 / 0.170) / 1.96 = 0.40.
      r:
        prior:
          distribution: lognormal
          median: 0.17
          sd: 0.4
          source: >-
            Euler-Lotka equation on the biology of Cordo's Table 2; median at h = 0.5 and M = 0.2,
            upper 95% limit at h = 0.75 and M = 0.25

risk:
  target: 0.3B0
  max_risk: 0.1
  horizon: 2013
  options:
    - {name: CMP, catch: 19000}     # the quota of 1997 and 1998
    - {name: Cact, catch: 23400}    # the catch of 1997
    - {name: Cact+Cpal, catch: 27000}   # with a quota for longliners

# Not in the paper. The timing and the errors of implementation are assumed, to show the method.
mse:
  criterion: worst_year
  horizon: 2013
  simulations: 500
  data_lag: 2
  last_quota: 19000          # the quota of 1997
  interim: {catch: 19000}    # and of 1998
  implementation: {sd: 0.1}
  operating_models:
    base: {model: schaefer, weight: 2}
    ages: {model: aspm, weight: 1}
    creep: {like: base, robustness: true, observation: {cpue: {trend: 0.02}}}
  procedures:
    quota: {catch: 19000, tune: catch}
    trend: {two_over_three: {index: cpue}, interval: 2}
    rate: {chr: {index: cpue, years: [1990, 1994]}, tune: multiplier}
    refit:
      assess: schaefer
      rule: {f: 0.9Fmsy, trigger: 0.4B0, limit: 0.1B0, max_change: 0.2}

translations:
  es:
    Ling, Southwest Atlantic: Abadejo, Atlántico Sudoccidental
    ? >-
      Cordo, H. D. Evaluación del abadejo (Genypterus blacodes) en el Atlántico Sudoccidental, por medio de modelos
      de producción dinámicos. INIDEP contribution 1172, Tables 1 and 2
    : >-
      Cordo, H. D. Evaluación del abadejo (Genypterus blacodes) en el Atlántico Sudoccidental, por medio de modelos
      de producción dinámicos. Contribución INIDEP 1172, Tablas 1 y 2
    trawl: arrastre
    longline: palangre
    Takes the whole past catch.: Obtiene toda la captura pasada.
    Fishes only the quota in the projections.: Pesca solo el cupo de las proyecciones.
    ? The paper's fit, a point on the ridge that joins r and K.
    : El ajuste del trabajo original, un punto de la cresta que une r y K.
    ? Not in the paper. Schaefer with process error; every prior but that of r is the default.
    : >-
      No figura en el trabajo original. Schaefer con error de proceso; salvo la de r, las distribuciones previas son
      las predeterminadas.
    constant_f: F constante
    constant_catch: captura constante
    ? A constant fishing mortality, so that the catch follows the stock.
    : >-
      Una mortalidad por pesca constante: la captura acompaña al stock.
    The same catch every year.: La misma captura todos los años.
