# A fishassess stock file for the `aspm` engine. The numbers are ILLUSTRATIVE: put in your own, and then
# remove `provenance`. Run `fishassess check` on the file to see how it is read, and `fishassess fit` to fit it.
format: 1
name: My stock
provenance: illustrative
units: {catch: t, weight: kg, numbers: thousands}

# One catch for every year. Any table can instead point to a file beside this one:
#   catch: {file: data.csv, column: catch}      or      {file: data.xlsx, sheet: Catch}
catch: {
  2000: 4000, 2001: 6600, 2002: 8900, 2003: 10900, 2004: 12400, 2005: 13600, 2006: 14500,
  2007: 15100, 2008: 15400, 2009: 15300, 2010: 15000, 2011: 14500, 2012: 10600, 2013: 9400,
  2014: 8400, 2015: 7700, 2016: 7100, 2017: 6600, 2018: 6000, 2019: 5500, 2020: 4800}

indices:
  cpue:
    timing: start      # start, mean, or a fraction of the year; years may be missing
    values: {
      2000: 102.8, 2001: 102.5, 2002: 93.4, 2003: 76.9, 2004: 85.4, 2005: 76.2, 2006: 64.9,
      2007: 64.9, 2008: 58, 2009: 52, 2010: 45.6, 2011: 42.2, 2012: 33.5, 2013: 33.6,
      2014: 32.4, 2015: 35.8, 2016: 35.6, 2017: 36.7, 2018: 37.9, 2019: 43, 2020: 48.3}

# Each entry is one number, a list by age, or rows by year or block of years (2000-2009: [...]).
biology:
  ages: [1, 10]
  plus_group: true
  natural_mortality: 0.3
  growth: {L_inf: 60, k: 0.25, t0: -0.5, a: 0.00001, b: 3}    # or `weight: [...]`, on 1 January
  maturity: {a50: 3, slope: 2}       # or a list, or {knife_edge: 3}
  selectivity: {a50: 2.5, slope: 2}

models:
  aspm:
    engine: aspm
    recruitment: beverton_holt       # or ricker
    parameters:
      h: {fixed: 0.7}                # steepness; `estimated` frees it
      # initial_depletion: [0.5, 0.9]    # if the stock was fished before the catches begin
      # recruitment_sd: [0.3, 0.8]       # log-scale variation of recruits, if more is known than the default
  low_m: {like: aspm, biology: {natural_mortality: 0.2}}

risk:
  target: 0.3B0       # or 0.5Bmsy, or 40000t
  max_risk: 0.1
  horizon: 2031
