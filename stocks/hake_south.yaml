format: 1
name: Argentine hake south of 41°S
species: Merluccius hubbsi
source: Renzi, Santos & Villarino 2008, INIDEP Informe Técnico Oficial 46/08, Tables 2-4, 6-10 and 13
provenance: published
units: {catch: t, weight: kg, numbers: thousands}

# Table 13, which the assessment used. It exceeds the totals of Table 1 in 1999, 2005 and 2006.
catch: {
  1986: 163565, 1987: 249528, 1988: 299117, 1989: 290295, 1990: 374723, 1991: 379073,
  1992: 320218, 1993: 392527, 1994: 398524, 1995: 495223, 1996: 515771, 1997: 497622,
  1998: 405823, 1999: 315029, 2000: 193763, 2001: 215428, 2002: 271763, 2003: 258616,
  2004: 399368, 2005: 318089, 2006: 347782, 2007: 296897}

catch_at_age:          # Table 2
  ages: [1, 7]
  values:
    1986: [3277, 72338, 94265, 69628, 29320, 17297, 12353]
    1987: [3004, 97803, 126821, 73269, 56789, 28247, 25301]
    1988: [20466, 186914, 153267, 87226, 41859, 49365, 36179]
    1989: [10126, 128646, 103709, 67683, 34205, 40703, 31801]
    1990: [15954, 225338, 199298, 80218, 26302, 9977, 7163]
    1991: [24684, 250877, 188420, 73969, 27529, 11033, 8362]
    1992: [11749, 206289, 156880, 78358, 27256, 11078, 8824]
    1993: [16324, 339382, 185773, 93371, 28932, 10138, 8966]
    1994: [22478, 438197, 209173, 99114, 31469, 12186, 12257]
    1995: [56409, 481724, 286545, 93210, 32969, 10834, 12382]
    1996: [137917, 527304, 344483, 61435, 22120, 5591, 6692]
    1997: [43674, 538758, 313940, 129476, 43604, 10277, 6458]
    1998: [41585, 313065, 262859, 98131, 40883, 10467, 6741]
    1999: [11523, 226639, 263190, 115762, 33522, 14608, 8237]
    2000: [10836, 45586, 115216, 87568, 31067, 10369, 8054]
    2001: [23071, 130616, 128670, 59765, 19985, 6960, 5213]
    2002: [23210, 322601, 187168, 50392, 19486, 7604, 4703]
    2003: [66908, 299712, 174733, 44771, 8396, 6835, 5009]
    2004: [142708, 487080, 228575, 83196, 17971, 4569, 4871]
    2005: [42820, 465044, 188277, 33237, 12918, 2566, 1958]
    2006: [15557, 263730, 327198, 84738, 20853, 7228, 3133]
    2007: [73112, 180124, 184051, 109667, 43665, 9708, 4941]

biology:
  ages: [1, 7]
  natural_mortality: 0.3
  maturity: [0, 0.066, 0.790, 0.995, 1, 1, 1]
  weight: [0.035, 0.145, 0.315, 0.543, 0.828, 1.165, 1.552]
  catch_weight:        # Table 3
    1986: [0.267, 0.395, 0.507, 0.628, 0.679, 0.829, 0.992]
    1987: [0.267, 0.395, 0.507, 0.628, 0.679, 0.829, 0.992]
    1988: [0.267, 0.395, 0.507, 0.628, 0.679, 0.829, 0.992]
    1989: [0.267, 0.395, 0.507, 0.628, 0.679, 0.829, 0.992]
    1990: [0.267, 0.395, 0.507, 0.628, 0.679, 0.829, 0.992]
    1991: [0.299, 0.408, 0.531, 0.653, 0.725, 0.846, 0.945]
    1992: [0.332, 0.417, 0.546, 0.675, 0.799, 0.982, 1.214]
    1993: [0.28, 0.417, 0.589, 0.733, 0.878, 1.092, 1.282]
    1994: [0.255, 0.37, 0.479, 0.59, 0.676, 0.777, 1.078]
    1995: [0.255, 0.36, 0.511, 0.819, 1.041, 1.038, 1.55]
    1996: [0.255, 0.36, 0.511, 0.819, 1.041, 1.038, 1.193]
    1997: [0.172, 0.308, 0.471, 0.715, 1.077, 1.429, 1.527]
    1998: [0.16, 0.326, 0.508, 0.773, 1.05, 1.522, 2.058]
    1999: [0.192, 0.321, 0.462, 0.671, 1.075, 1.489, 2.093]
    2000: [0.165, 0.345, 0.508, 0.732, 1.063, 1.42, 2.008]
    2001: [0.176, 0.327, 0.524, 0.752, 1.076, 1.538, 1.932]
    2002: [0.144, 0.314, 0.487, 0.787, 1.096, 1.427, 1.787]
    2003: [0.195, 0.341, 0.501, 0.807, 1.24, 1.637, 1.906]
    2004: [0.196, 0.315, 0.456, 0.743, 1.166, 1.549, 1.848]
    2005: [0.188, 0.313, 0.445, 0.842, 1.323, 1.957, 2.29]
    2006: [0.179, 0.321, 0.456, 0.705, 1.11, 1.576, 2.29]
    2007: [0.159, 0.321, 0.463, 0.709, 0.991, 1.474, 1.888]

# Tables 7 and 9. The split into four fleets, their dates and the exclusions follow from Annex I.
indices:
  Global survey 1996-1999:
    period: [0.6, 0.7]
    at_age:
      ages: [1, 7]
      values:
        1996: [4121218, 1710309, 1038456, 258351, 90350, 39400, 27894]
        1997: [2695500, null, null, null, null, null, null]
        1998: [1764414, 1292761, 868439, 273755, 103269, 26537, 16011]
        1999: [476112, 1409468, 611153, 187656, 56807, 29155, 13875]
  Global survey 2000-2007:
    period: [0.7, 0.8]
    at_age:
      ages: [1, 7]
      values:
        2000: [1433985, 550169, 569823, 266734, 87217, 26232, 22165]
        2001: [2003612, 836647, 382329, 250777, 94504, 38261, 19319]
        2002: [1185811, 1307527, 782075, 207256, 106921, 46969, 35481]
        2003: [2730482, 1232240, 657035, 156828, 43247, 36476, 32934]
        2004: [null, null, null, null, null, null, null]
        2005: [4064535, 2544311, 882255, 188750, 76961, 28268, 23407]
        2006: [1010596, 1128044, null, null, null, null, null]
        2007: [1460473, 752221, 659622, 372222, 117328, 39123, 32208]
  Juvenile survey 1995-2000:
    period: [0, 0.1]
    at_age:
      ages: [1, 2]
      values:
        1995: [319, 2000]
        1996: [786, 1543]
        1997: [347, 839]
        1998: [439, 942]
        1999: [133, 730]
        2000: [250, 512]
  Juvenile survey 2001-2007:
    period: [0, 0.1]
    exclude:
      - {years: 2002, reason: not used in the report}
      - {years: 2007, ages: 1, reason: not used in the report}
    at_age:
      ages: [1, 2]
      values:
        2001: [1367, 1323]
        2002: [2470, 4038]
        2003: [null, null]
        2004: [null, null]
        2005: [1593, 2622]
        2006: [541, 1547]
        2007: [438, 320]
  # Tables 4 and 6. The report describes the stock with these two, and does not tune its XSA with them.
  CPUE:                # standardised, of the fresh-fish trawlers
    timing: mean
    unit: kg/h
    values: {
      1992: 2559, 1993: 2428, 1994: 2379, 1995: 2405, 1996: 2104, 1997: 1365, 1998: 1190, 1999: 1297,
      2001: 1275, 2002: 1672, 2003: 1429, 2004: 1814, 2005: 1885, 2006: 1691, 2007: 1367}
  Survey density:      # of the global surveys; each CV is the printed 95% half-interval over 1.96
    timing: 0.7
    unit: t/nmi²
    values: {
      1996: 18.27, 1997: 12.58, 1998: 13.48, 1999: 10.90, 2000: 9.97,
      2001: 11.75, 2002: 14.71, 2003: 14.78, 2005: 22.75, 2007: 14.16}
    cv: {
      1996: 0.075, 1997: 0.063, 1998: 0.074, 1999: 0.058, 2000: 0.075,
      2001: 0.093, 2002: 0.105, 2003: 0.065, 2005: 0.072, 2007: 0.099}

models:
  # The report states only the power model and the plateau. The other settings are those that reproduce its
  # Table 12, and so is the sum-of-products correction.
  xsa:
    engine: xsa
    indices: [Global survey 1996-1999, Global survey 2000-2007, Juvenile survey 1995-2000, Juvenile survey 2001-2007]
    sum_of_products: correct
    plus_group: 7
    fbar_ages: [3, 6]
    power_max_age: 2
    q_plateau_age: 3
    f_shrink_se: 1.0
    f_shrink_years: 5
    f_shrink_ages: 5
    min_se: 0.3
    taper_range: 22
    taper_power: 3
    recruitment: ricker
    reference_years: [2003, 2007]
    risk:
      f_multiplier: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1]
      # The report's own assumptions, in place of the fit's uncertainty. They are narrower, so the advice is a caution.
      start: {cv: 0.15, distribution: normal}
      recruitment: {sigma: range, bias_correction: false}
      scenarios:
        I:
          notes: All recruitment from the Ricker curve.
        II:
          notes: Recruitment in 2008 is the mean of the last three years.
          recruitment: {fixed: {2008: {mean_of: [2005, 2007]}}}
        III:
          notes: Three poor years, of 1,000 million recruits each.
          recruitment: {fixed: {2008: 1000000, 2009: 1000000, 2010: 1000000}}

  xsa_full:
    like: xsa
    notes: The same fit, projected with the default uncertainty in place of the report's assumptions.
    risk: {start: null, recruitment: null, scenarios: null}

  # Aubone 2015 (doctoral thesis, UNGS), chapter 5, whose priors and criteria are the engine's defaults. The thesis
  # does not print its catches and indices, so this model runs on those above and is not a copy of its fit.
  mssim:
    engine: mssim
    years: [1998, 2007]
    indices: [Global survey 1996-1999, Global survey 2000-2007]
    index_sd: 0.3      # Not in the thesis. It is the floor that the XSA puts on the same surveys.
    sum_of_products: correct
    fbar_ages: [3, 6]
    recruitment: ricker      # The thesis fits no curve. This one and the years are those of the XSA.
    reference_years: [2003, 2007]
    biology: {interpolate_weight: true}      # The surveys weigh fish in August.
    anchors:
      - year: 1998
        time: 0.65
        biomass: 1344068
        structure: [1764414, 1292761, 868439, 273755, 103269, 26537, 16011]
        source: Biomass from Aubone 2015, 5.3; numbers from the global survey of 1998, above

  # The same data in a state-space model. The two periods of each survey differ in catchability but share their
  # errors. These settings lower the AIC by about 75 from the defaults.
  sam:
    notes: Not in the report.
    engine: sam
    indices: [Global survey 1996-1999, Global survey 2000-2007, Juvenile survey 1995-2000, Juvenile survey 2001-2007]
    sum_of_products: correct
    fbar_ages: [3, 6]
    q_plateau_age: 3
    recruitment: ricker      # As in the XSA.
    catch: {sd: [1, 2-7], correlation: all}
    surveys:
      Global survey 1996-1999: {sd: global, correlation: global}
      Global survey 2000-2007: {sd: global, correlation: global}
      Juvenile survey 1995-2000: {sd: juvenile}
      Juvenile survey 2001-2007: {sd: juvenile}
    reference_years: [2003, 2007]
    risk:
      f_multiplier: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1]

# The report gives its short and medium term as 3 and 7 years, and dates none. These years reproduce its risk
# columns: 1 January 2012 ends the third year after that of the advice, and 2015 is the seventh after 2008.
risk:
  target: [400000t, 500000t]
  horizon: [2012, 2015, 2025]
  max_risk: 0.1

sustainability:
  source: Aubone 2015, doctoral thesis, UNGS, chapter 5, Tables 1, 5 and 11
  # Table 1, whose weights are those of `biology`. The betas printed beside it are 1% higher than these values give.
  # Egg survival was set from the recruits of the thesis's MSSIM, which are far more than the XSA's.
  reproduction:
    mature_females: [0.007687, 0.113730, 0.441456, 0.651086, 0.749512, 0.736687, 0.862824]
    relative_fecundity: 533000
    spawnings: 14
    egg_survival: 1.5088e-6
  split_age: 3
  pattern: [0.04, 0.05, 0.07, 0.10, 0.12, 0.12, 0.12]

# Not in the report. The errors of sampling and implementation are assumed, to show the method.
mse:
  target: 400000t
  horizon: 2020
  simulations: 500
  observation: {catch_at_age: {sd: 0.2}}
  implementation: {sd: 0.1}
  operating_models:
    base: {model: xsa_full}
    unreported: {like: base, robustness: true, implementation: {bias: 1.25}, observation: {catch: {reported: 0.8}}}
  procedures:
    quota: {catch: 200000, tune: catch}
    rate: {chr: {index: Global survey 2000-2007}, tune: multiplier}
    refit:
      assess: xsa
      rule: {f: 0.8Fmsy, trigger: 500000t, limit: 200000t}

translations:
  es:
    Argentine hake south of 41°S: Merluza, efectivo al sur de 41° S
    ? Renzi, Santos & Villarino 2008, INIDEP Informe Técnico Oficial 46/08, Tables 2-4, 6-10 and 13
    : Renzi, Santos y Villarino 2008, INIDEP Informe Técnico Oficial 46/08, Tablas 2-4, 6-10 y 13
    Global survey 1996-1999: Campaña global 1996-1999
    Global survey 2000-2007: Campaña global 2000-2007
    Juvenile survey 1995-2000: Campaña de juveniles 1995-2000
    Juvenile survey 2001-2007: Campaña de juveniles 2001-2007
    Aubone 2015, doctoral thesis, UNGS, chapter 5, Tables 1, 5 and 11:
      Aubone 2015, tesis doctoral, UNGS, capítulo 5, Tablas 1, 5 y 11
    Not in the report.: No figura en el informe.
    The same fit, projected with the default uncertainty in place of the report's assumptions.:
      El mismo ajuste, proyectado con la incertidumbre por defecto en lugar de los supuestos del informe.
    Survey density: Densidad en las campañas
    All recruitment from the Ricker curve.: Todos los reclutamientos salen de la curva de Ricker.
    ? Recruitment in 2008 is the mean of the last three years.
    : El reclutamiento de 2008 es el promedio de los últimos tres años.
    Three poor years, of 1,000 million recruits each.: Tres años pobres, de 1.000 millones de reclutas cada uno.
