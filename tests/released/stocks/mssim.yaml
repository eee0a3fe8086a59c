# A fishassess stock file for the `mssim` engine. The numbers are ILLUSTRATIVE: put in your own, and then
# remove `provenance`. Run `fishassess check` on the file to see how it is read, and `fishassess fit` to fit it.
format: 1
name: My stock
provenance: illustrative
units: {catch: t, weight: kg, numbers: thousands}

# The last age is the plus group. The table can be a file: catch_at_age: {file: catch_at_age.csv}
catch_at_age:
  ages: [1, 6]
  values:
    2014: [5385, 14872, 14285, 4115, 1177, 2940]
    2015: [3465, 14342, 11935, 4699, 1354, 1354]
    2016: [3504, 9873, 12746, 4481, 1764, 1017]
    2017: [3621, 10029, 9042, 5020, 1765, 1095]
    2018: [3216, 10374, 9436, 3723, 2067, 1178]
    2019: [2342, 9181, 9980, 4043, 1595, 1390]
    2020: [2652, 6612, 8966, 4416, 1789, 1321]

# Each entry is one number, a list by age, or rows by year.
biology:
  ages: [1, 6]
  weight: [0.1, 0.3, 0.6, 0.9, 1.2, 1.6]    # on 1 January; add `catch_weight` if that differs
  maturity: [0, 0.3, 0.8, 1, 1, 1]

indices:
  survey:
    period: [0.5, 0.6]      # start and end, as fractions of the year
    # exclude: [{years: 2016, ages: 1, reason: bad weather}]
    at_age:
      ages: [1, 4]
      values:
        2014: [697, 461, 159, 62]
        2015: [569, 476, 159, 61]
        2016: [711, 274, 228, 93]
        2017: [766, 460, 168, 79]
        2018: [771, 373, 177, 96]
        2019: [681, 529, 300, 111]
        2020: [618, 419, 287, 114]

models:
  mssim:
    engine: mssim
    # Natural mortality is estimated, so the size of the stock must come from outside: at least one date with
    # a known biomass, and if possible its age structure.
    anchors:
      - {year: 2014, time: 0, biomass: 68000, biomass_tolerance: 0.15}
    priors:
      survival: [0.2, 0.8]            # of each age, in the last year
      natural_deaths: [0.1, 0.35]     # the share of each age that dies naturally in a year
    index_sd: 0.3
    recruitment: hockey_stick

risk:
  target: 30000t
  max_risk: 0.1
  horizon: 2026
  f_multiplier: [0.5, 0.75, 1, 1.25]
