format: 1
name: Chub mackerel south of 39°S
species: Scomber japonicus
source: Buratti, Garciarena & Hansen 2010, INIDEP report 14/10, Tables 1-4 and 6
provenance: published
units: {catch: t, weight: g, numbers: millions}

catch: {
  1991: 243, 1992: 2153, 1993: 4320, 1994: 6035, 1995: 10259, 1996: 8059, 1997: 8868,
  1998: 2875, 1999: 6540, 2000: 10114, 2001: 3345, 2002: 10341, 2003: 380, 2004: 1993,
  2005: 375, 2006: 858, 2007: 7891, 2008: 12245, 2009: 11791}

indices:
  acoustic:            # biomass of ages 3-10 on 15 August, used as a relative index
    timing: 0.625
    ages: [3, 10]
    values: {1996: 77175, 2000: 47796}

biology:
  ages: [1, 10]
  plus_group: false
  natural_mortality: 0.38
  spawning_time: 0.875    # 15 November
  maturity: [0.30, 0.90, 1, 1, 1, 1, 1, 1, 1, 1]
  selectivity: [0.51, 0.76, 0.90, 0.93, 0.96, 1, 1, 1, 1, 1]
  weight: [89.18, 170.37, 267.45, 372.36, 478.61, 581.52, 678.06, 766.48, 846.00, 916.53]
  weight_at:
    0.5: [127.25, 217.46, 319.37, 425.65, 530.71, 630.72, 723.35, 807.37, 882.38, 948.51]
    0.625: [137.60, 229.72, 332.55, 438.94, 543.54, 642.74, 734.34, 817.24, 891.13, 956.18]
    0.875: [159.18, 254.74, 359.06, 465.43, 568.96, 666.41, 755.90, 836.56, 908.20, 971.11]
  # Only for Beverton and Holt's yield per recruit. The report does not print W_inf; this value is the one
  # that its yields per recruit imply, so their agreement is no check.
  growth: {L_inf: 48.9, k: 0.19, t0: -3.03, W_inf: 1203}

models:
  published:
    notes: K and h as printed. The report's 19 recruitment deviations are not printed, and are left out.
    engine: aspm
    uncertainty: narrow
    parameters:
      K: {fixed: 132041}
      h: {fixed: 0.6}
    reference_points:
      recruits: 142       # the report's mean of 1992-2009
      yields: 5720        # the mean catch
      # The ages at 34 cm and 23 cm on the growth curve.
      beverton_holt: {age_at_capture: 3.23, age_at_recruitment: 0.315}
    risk:
      # Without the deviations, biomass in 2009 is 0.801 K where the report has 0.76 K; hence the scale.
      start: {scale: 0.949, cv: 0.408, distribution: normal}
  estimated:
    notes: As the report fitted it, with K, h and 19 deviations from two survey points. The data cannot tell them.
    engine: aspm
    uncertainty: narrow
    deviations: {min: -0.69, max: 1.09}
    parameters:
      h: {max: 0.9}
    risk:
      start: {cv: 0.408, distribution: normal}

risk:
  target: [0.25B0, 0.3B0, 0.35B0]
  max_risk: 0.1
  horizon: 2025
  control: F
  f: [0.1, 0.2, 0.3, 0.4]
  # The report's recruits have a mean of 142 million and a standard deviation of 28 million.
  recruitment: {sigma: 0.2, bias_correction: false}

translations:
  es:
    Chub mackerel south of 39°S: Caballa al sur de 39° S
    ? Buratti, Garciarena & Hansen 2010, INIDEP report 14/10, Tables 1-4 and 6
    : Buratti, Garciarena y Hansen 2010, informe INIDEP 14/10, Tablas 1-4 y 6
    acoustic: campaña acústica
    ? K and h as printed. The report's 19 recruitment deviations are not printed, and are left out.
    : K y h según el informe, cuyos 19 desvíos del reclutamiento no se publican y se omiten.
    ? As the report fitted it, with K, h and 19 deviations from two survey points. The data cannot tell them.
    : >-
      Como lo ajustó el informe: K, h y 19 desvíos a partir de dos campañas. Los datos no alcanzan para
      determinarlos.
