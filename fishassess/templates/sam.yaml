# A fishassess stock file for the `sam` engine. The numbers are ILLUSTRATIVE: put in your own, and then
# remove `provenance`. Run `fishassess check` on the file to see how it is read, and `fishassess fit` to fit it.
format: 1
name: My stock
provenance: illustrative
units: {catch: t, weight: kg, numbers: thousands}

# If you have SAM's files, `fishassess import sam` writes all this for you.
# The last age is the plus group, and `null` is a gap. The table can be a file: catch_at_age: {file: catch_at_age.csv}
catch_at_age:
  ages: [1, 6]
  values:
    2001: [1992, 5001, 9157, 3952, 2723, 3419]
    2002: [1706, 7188, 7703, 4468, 3117, 3791]
    2003: [2709, 6512, 9117, 5144, 3459, 4635]
    2004: [4903, 10361, 9817, 4994, 3227, 4904]
    2005: [2352, 14212, 15040, 5495, 2763, 4418]
    2006: [2117, 8598, 18593, 7232, 2322, 4147]
    2007: [2098, 5467, 10860, 15768, 4587, 3017]
    2008: [null, null, null, null, null, null]
    2009: [1576, 5552, 9556, 5750, 5958, 6626]
    2010: [2583, 8078, 5233, 4010, 2486, 5534]
    2011: [4185, 8280, 5633, 4992, 5786, 5293]
    2012: [2297, 11168, 5646, 6229, 3014, 5660]
    2013: [2834, 14655, 13586, 6206, 3223, 4219]
    2014: [5164, 7808, 14067, 9414, 3030, 2849]
    2015: [1340, 11664, 5341, 10664, 4402, 2412]
    2016: [3189, 5128, 14487, 4845, 3391, 2608]
    2017: [2979, 13600, 7923, 9141, 2508, 2793]
    2018: [3319, 7759, 9084, 4754, 3532, 2474]
    2019: [7305, 8793, 5673, 6313, 1761, 2771]
    2020: [4540, 26999, 7476, 4746, 4148, 1900]

# Each entry is one number, a list by age, or rows by year.
biology:
  ages: [1, 6]
  natural_mortality: 0.3
  weight: [0.1, 0.3, 0.6, 0.9, 1.2, 1.6]    # on 1 January; add `catch_weight` if that differs
  maturity: [0, 0.3, 0.8, 1, 1, 1]

indices:
  survey:
    period: [0.5, 0.6]      # start and end, as fractions of the year
    # plus_group: true      # if its last age holds all older fish too
    at_age:
      ages: [1, 4]
      values:
        2005: [998, 1793, 469, 166]
        2006: [804, 525, 855, 193]
        2007: [529, 468, 386, 527]
        2008: [689, 366, 400, 270]
        2009: [716, 475, 258, 122]
        2010: [680, 458, 240, 87]
        2011: [903, 300, 225, 77]
        2012: [633, 656, 211, 74]
        2013: [687, 1069, 254, 170]
        2014: [926, 356, 320, 108]
        2015: [483, 777, 204, 139]
        2016: [387, 213, 435, 68]
        2017: [362, 401, 192, 208]
        2018: [517, 214, 239, 54]
        2019: [1292, 411, 208, 96]
        2020: [605, 952, 109, 61]
  eggs:
    measures: spawning      # or total
    values: {2002: 145.3, 2005: 95.5, 2008: 157.0, 2011: 77.7, 2014: 94.1, 2017: 66.0, 2020: 57.2}

models:
  sam:
    engine: sam
    fbar_ages: [3, 5]
    # Everything else is optional.
    recruitment: ricker     # the curve behind reference points and projections
    # q_plateau_age: 3      # older ages share this age's catchability
    # f_plateau_age: 4      # older ages share this age's F
    # catch: {sd: [1, 2-6]}                     # age 1 has an error of its own
    # surveys: {survey: {correlation: all}}     # errors of neighbouring ages go together

risk:
  target: 30000t      # or 0.3B0, from the fitted stock-recruit curve
  max_risk: 0.1
  horizon: 2031
  f_multiplier: [0.5, 0.75, 1, 1.25]
